//! A service that says which country an address is in, and swaps in a new index file while its threads answer.
//!
//! `service geo.rmi column3 127.0.0.1:7070` gives a line for each address that a client sends. To update it, run
//! `rmi-opt train --index geo.rmi` again.

use rmi_opt_index::{Column, FileError, IndexFile};
use std::io::{self, BufRead, BufReader, Write};
use std::net::{IpAddr, TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError, RwLock};
use std::thread;
use std::time::{Duration, SystemTime};

struct Table {
    file: IndexFile<IpAddr>,
    country: Column<str>,
}

struct Service {
    path: PathBuf,
    column: String,
    /// A thread holds the lock only to clone the `Arc`. An old table is freed when the last thread has done with it.
    table: RwLock<Arc<Table>>,
}

impl Table {
    fn open(path: &Path, column: &str) -> Result<Arc<Self>, FileError> {
        let file = IndexFile::open(path)?;
        Ok(Arc::new(Self { country: file.column(column)?, file }))
    }
}

impl Service {
    /// Opens the file again. If that fails, the old table stays.
    fn reload(&self) -> Result<(), FileError> {
        let table = Table::open(&self.path, &self.column)?;
        *self.table.write().unwrap_or_else(PoisonError::into_inner) = table;
        Ok(())
    }

    /// Reloads whenever the file's time changes.
    fn watch(&self) {
        let mut seen: Option<SystemTime> = None;
        loop {
            let modified = self.path.metadata().and_then(|file| file.modified()).ok();
            if std::mem::replace(&mut seen, modified) != modified
                && let Err(error) = self.reload()
            {
                eprintln!("{error}");
            }
            thread::sleep(Duration::from_millis(200));
        }
    }

    fn answer(&self, mut client: &TcpStream) -> io::Result<()> {
        for line in BufReader::new(client).lines() {
            let address = line?.trim().parse().ok();
            let table = self.table.read().unwrap_or_else(PoisonError::into_inner).clone();
            let country = address.and_then(|address| table.file.get(address)).map(|row| row.value(table.country));
            client.write_all(format!("{}\n", country.unwrap_or("-")).as_bytes())?;
        }
        Ok(())
    }
}

fn serve(path: PathBuf, column: String, listener: &TcpListener) -> Result<(), FileError> {
    let service = &Service { table: RwLock::new(Table::open(&path, &column)?), path, column };
    thread::scope(|scope| {
        scope.spawn(|| service.watch());
        for client in listener.incoming().flatten() {
            scope.spawn(move || service.answer(&client));
        }
    });
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, path, column, address] = Vec::from_iter(std::env::args())
        .try_into()
        .map_err(|_| "give an index file, a column, and an address to listen on")?;
    Ok(serve(path.into(), column, &TcpListener::bind::<String>(address)?)?)
}

#[test]
fn clients_get_the_old_answer_and_then_the_new_one() {
    let folder = tempfile::tempdir().unwrap();
    let (rows, path) = (folder.path().join("geo.csv"), folder.path().join("geo.rmi"));
    let train = |country: &str| {
        std::fs::write(&rows, format!("10.0.0.0/8,{country}\n11.0.0.0/8,other\n")).unwrap();
        rmi_opt::Builder::from_path(&rows).column(1).value(2).index(&path).train().unwrap();
    };
    train("old");
    let (listener, served) = (TcpListener::bind("127.0.0.1:0").unwrap(), path.clone());
    let mut clients = [(); 3].map(|()| TcpStream::connect(listener.local_addr().unwrap()).unwrap());
    thread::spawn(move || serve(served, "column2".into(), &listener));
    let ask = |client: &mut TcpStream| {
        client.write_all(b"10.1.2.3\n").unwrap();
        BufReader::new(client).lines().next().unwrap().unwrap()
    };
    assert!(clients.iter_mut().all(|client| ask(client) == "old"));
    let deadline = std::time::Instant::now() + Duration::from_secs(60);
    thread::scope(|scope| {
        for client in &mut clients {
            scope.spawn(|| {
                let mut answers =
                    std::iter::repeat_with(|| ask(client)).take_while(|_| deadline > std::time::Instant::now());
                assert_eq!(answers.find(|answer| answer != "old").as_deref(), Some("new"));
            });
        }
        train("new");
    });
}
