//! The pipeline cache on disk, as the program uses it.

use std::fs;

use crate::cli::folder::{Folder, RED, middle, text};
use crate::support::Gpu;

fn render_with_cache(folder: &Folder, gpu: Gpu) {
    let line = "render square.toml --size 8x8 -o square.png";
    let mut render = folder.command(line);
    render
        .args(gpu.arguments())
        .env("STENCIL_LAB_CACHE", "cache");
    let output = render.output().unwrap();
    assert_eq!(
        (output.status.code(), text(&output.stderr).as_str()),
        (Some(0), "")
    );
    assert_eq!(middle(&folder.image("square.png")), RED);
}

#[test]
fn a_sound_cache_is_used_and_a_damaged_one_is_replaced() {
    for gpu in Gpu::DRIVERS {
        let folder = Folder::new();
        render_with_cache(&folder, gpu);
        let files: Vec<_> = fs::read_dir(folder.path("cache")).unwrap().collect();
        let [Ok(file)] = &files[..] else {
            panic!("{files:?}")
        };
        let (file, written) = (file.path(), file.metadata().unwrap().modified().unwrap());
        let sound = fs::read(&file).unwrap();
        render_with_cache(&folder, gpu);
        if gpu.device() == "SwiftShader" {
            // It hands back what it was given, after a header of its own.
            assert!(fs::read(&file).unwrap()[8..].ends_with(&sound[4..]));
        } else {
            assert_eq!(fs::metadata(&file).unwrap().modified().unwrap(), written);
        }

        let longer = [&sound[..], b"more"].concat();
        // The last has the right checksum for no data at all.
        for damaged in [&sound[..9], &longer, &[], &[0; 4]] {
            fs::write(&file, damaged).unwrap();
            render_with_cache(&folder, gpu);
            assert_eq!(fs::read(&file).unwrap(), sound, "{gpu}");
        }
    }
}

#[test]
fn a_cache_that_cannot_be_written_stops_nothing() {
    let folder = Folder::new();
    folder.write("cache", "a file, not a folder");
    render_with_cache(&folder, Gpu::LAVAPIPE);
    assert_eq!(
        fs::read(folder.path("cache")).unwrap(),
        b"a file, not a folder"
    );
}
