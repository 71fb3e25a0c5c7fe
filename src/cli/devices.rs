//! `devices`

use super::{Outcome, console};
use crate::vulkan::list_devices;

pub fn run() -> Outcome {
    for device in list_devices()? {
        let abilities = match device.missing {
            Some(missing) => format!("unusable, lacks {missing}"),
            None => format!(
                "formats {}, msaa {}",
                spaced(&device.depth_formats),
                spaced(&device.sample_counts)
            ),
        };
        console::print_line(format_args!(
            "{}  {} ({}, Vulkan {}): {abilities}",
            device.index, device.name, device.kind, device.vulkan_version
        ))?;
    }
    Ok(())
}

fn spaced(items: &[impl ToString]) -> String {
    let words: Vec<_> = items.iter().map(ToString::to_string).collect();
    words.join(" ")
}
