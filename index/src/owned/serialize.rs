//! An [`OwnedIndex`] is stored as its keys, so what is stored does not depend on the release or the machine.

use crate::OwnedIndex;
use rmi_opt_runtime::Key;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// The keys, as a `Vec` of them is stored.
impl<K: Key + Serialize, H: AsRef<[K]>> Serialize for OwnedIndex<K, H> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.keys().serialize(serializer)
    }
}

/// Learns the keys again, in the default budget. Keys that are out of order are an error.
impl<'de, K: Key + Deserialize<'de>, H: AsRef<[K]> + From<Vec<K>>> Deserialize<'de> for OwnedIndex<K, H> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::new(Vec::deserialize(deserializer)?.into()).map_err(de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::Arc;

    #[test]
    fn it_is_stored_as_its_keys_and_disorder_is_refused() {
        let text = serde_json::to_string(&OwnedIndex::new([1u64, 5, 5, u64::MAX]).unwrap()).unwrap();
        assert_eq!(text, "[1,5,5,18446744073709551615]");
        assert_eq!(serde_json::from_str::<OwnedIndex<u64, Arc<[u64]>>>(&text).unwrap().equal_range(5), 1..3);
        let error = serde_json::from_str::<OwnedIndex<u64>>("[1,5,4]").unwrap_err();
        assert!(error.to_string().contains("sort them first"), "{error}");
    }
}
