"""The `rmi-opt` command."""

import signal
import sys

from rmi_opt import _native


def main() -> int:
    """Runs the command, and gives its exit code."""
    # Python's own handler would only note a Ctrl-C until the command had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_command(["rmi-opt", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
