//! The driver's compiled pipelines, kept on disk from run to run.
//!
//! A file is the CRC-32 of the driver's data, little-endian, and then that data. Drivers check little
//! more than its header, and may crash on a damaged body.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ash::vk;

use super::device::Device;
use super::owned::Owned;
use crate::error::Result;

/// Each edit of a user's shader adds to the cache. Past this size it starts again.
const MOST_BYTES: u64 = 64 << 20;

/// Saved when it is dropped. A file that cannot be read or written only costs time, and is no error.
pub struct PipelineCache {
    pub raw: Owned<vk::PipelineCache>,
    file: Option<PathBuf>,
    /// Of the data that the file holds.
    checksum: Option<u32>,
}

impl PipelineCache {
    pub fn new(device: &Arc<Device>, folder: Option<&Path>) -> Result<Self> {
        let properties = &device.adapter.properties;
        let file = folder.map(|folder| folder.join(file_name(properties)));
        let data = (file.as_deref().and_then(read)).filter(|data| is_for(properties, data));
        let info = vk::PipelineCacheCreateInfo::default()
            .initial_data(data.as_deref().unwrap_or_default());
        Ok(Self {
            // SAFETY: the data is whole, and came from this driver.
            raw: unsafe { Owned::new(device, "pipeline cache", &info) }?,
            file,
            checksum: data.as_deref().map(crc32fast::hash),
        })
    }
}

impl Drop for PipelineCache {
    fn drop(&mut self) {
        if let Some(file) = &self.file
            // SAFETY: a query of a live cache.
            && let Ok(data) = unsafe { self.raw.device.raw.get_pipeline_cache_data(*self.raw) }
            && self.checksum != Some(crc32fast::hash(&data))
        {
            _ = write(file, &data);
        }
    }
}

/// One for each device, so that a new driver's file replaces the old one's.
fn file_name(properties: &vk::PhysicalDeviceProperties) -> String {
    format!(
        "pipelines-{:x}-{:x}",
        properties.vendor_id, properties.device_id
    )
}

/// Whether the data starts with the header that this device and driver write.
fn is_for(properties: &vk::PhysicalDeviceProperties, data: &[u8]) -> bool {
    let version = vk::PipelineCacheHeaderVersion::ONE.as_raw() as u32;
    let numbers = [version, properties.vendor_id, properties.device_id].map(u32::to_le_bytes);
    let header = [numbers.as_flattened(), &properties.pipeline_cache_uuid].concat();
    // The header's own length comes first.
    data.get(4..).is_some_and(|rest| rest.starts_with(&header))
}

fn read(file: &Path) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    let file = File::open(file).ok()?;
    file.take(MOST_BYTES).read_to_end(&mut bytes).ok()?;
    let (&checksum, data) = bytes.split_first_chunk()?;
    (crc32fast::hash(data) == u32::from_le_bytes(checksum)).then(|| data.to_vec())
}

/// Replaces the file at once, since other runs may be reading it.
fn write(file: &Path, data: &[u8]) -> io::Result<()> {
    let folder = file.parent().expect("it was joined to one");
    fs::create_dir_all(folder)?;
    let mut new = tempfile::NamedTempFile::new_in(folder)?;
    new.write_all(&crc32fast::hash(data).to_le_bytes())?;
    new.write_all(data)?;
    new.persist(file)?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn data_is_read_back_only_if_every_byte_is_there_unchanged() {
        let folder = tempfile::tempdir().unwrap();
        let (file, data) = (folder.path().join("new/cache"), b"compiled pipelines");
        write(&file, data).unwrap();
        assert_eq!(read(&file).unwrap(), data);
        let whole = fs::read(&file).unwrap();
        for index in 0..whole.len() {
            let mut flipped = whole.clone();
            flipped[index] ^= 0x10;
            for damaged in [&flipped, &whole[..index]] {
                fs::write(&file, damaged).unwrap();
                assert_eq!(read(&file), None, "at byte {index}");
            }
        }
    }
}
