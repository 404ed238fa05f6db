//! The `rmi-opt` command.

fn main() -> std::process::ExitCode {
    rmi_opt::run_command()
}
