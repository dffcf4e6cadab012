//! The commit on a storage of the caller's, which may fail or drop a write.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use bigc::{Dataset, DatasetWriter, Error, Graph, Index, Storage, WriteMode};

use crate::library::fast;

#[derive(Default)]
struct Store {
    files: Mutex<BTreeMap<String, Vec<u8>>>,
    /// Files whose names start so are not written. With an error's kind, the store says so.
    refuses: Mutex<Option<(&'static str, Option<ErrorKind>)>>,
    is_read: AtomicBool,
}

impl Storage for Store {
    fn location(&self) -> &Path {
        Path::new("store")
    }

    fn list(&self) -> io::Result<Vec<(String, u64)>> {
        let files = self.files.lock().unwrap();
        Ok(files.iter().map(|(name, bytes)| (name.clone(), bytes.len() as u64)).collect())
    }

    fn read(&self, name: &str) -> io::Result<Vec<u8>> {
        self.files.lock().unwrap().get(name).cloned().ok_or(ErrorKind::NotFound.into())
    }

    fn write(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        if let Some((_, kind)) = self.refuses.lock().unwrap().filter(|own| name.starts_with(own.0))
        {
            return kind.map_or(Ok(()), |kind| Err(kind.into()));
        }
        self.files.lock().unwrap().insert(name.into(), bytes.into());
        Ok(())
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        self.files.lock().unwrap().remove(name).map(drop).ok_or(ErrorKind::NotFound.into())
    }

    fn lock(&self) -> io::Result<()> {
        Ok(())
    }

    fn unlock(&self) {}

    fn may_have_readers(&self, _: Duration) -> bool {
        self.is_read.load(Ordering::Relaxed)
    }
}

fn edge(left: u64) -> Graph {
    Graph::from_edges([(left, 1)]).unwrap()
}

fn write(store: &Arc<Store>, mode: WriteMode, graph: &Graph) -> bigc::Result<bigc::Manifest> {
    let storage: Arc<dyn Storage> = store.clone();
    DatasetWriter::new_in(&storage, &fast(Index::Left)).mode(mode).write_graph(graph)
}

#[test]
fn a_write_that_fails_or_is_dropped_changes_nothing() {
    let store = Arc::new(Store::default());
    write(&store, WriteMode::Create, &edge(1)).unwrap();
    let before = store.files.lock().unwrap().clone();
    for start in ["part-", "manifest"] {
        for kind in [Some(ErrorKind::StorageFull), None] {
            *store.refuses.lock().unwrap() = Some((start, kind));
            for mode in [WriteMode::Append, WriteMode::Overwrite] {
                let error = write(&store, mode, &edge(2)).unwrap_err();
                assert_eq!(matches!(error, Error::Io { .. }), kind.is_some(), "{error}");
                assert_eq!(*store.files.lock().unwrap(), before, "{start} {kind:?} {mode:?}");
            }
        }
    }
}

#[test]
fn replaced_parts_stay_for_as_long_as_they_may_be_read() {
    let store = Arc::new(Store { is_read: true.into(), ..Store::default() });
    write(&store, WriteMode::Create, &edge(1)).unwrap();
    let old = Dataset::open_in(store.clone()).unwrap();
    write(&store, WriteMode::Overwrite, &edge(2)).unwrap();
    assert_eq!(old.decode(None).unwrap(), edge(1));
    store.is_read.store(false, Ordering::Relaxed);
    write(&store, WriteMode::Append, &edge(3)).unwrap();
    assert_eq!(store.list().unwrap().len(), 3);
    assert_eq!(Dataset::open_in(store).unwrap().edge_count().unwrap(), 2);
}
