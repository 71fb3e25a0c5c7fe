//! The backend as a whole: every driver, multisampling, and a clean end.

use crate::support::{Gpu, Picture, binary, byte, plan};

const SQUARE: &str = "
background = [0.2, 0.4, 0.6]
camera = { position = [0, 0, 2], target = [0, 0, 0], ortho_height = 2, near = 1, far = 5 }
object = [{ mesh = 'quad', position = [-0.5, 0.5, 0], material = 'mark' }]
material.mark.pass = [{ program = 'unlit', color = [1, 0, 0], stencil = { ref = 9, pass = 'replace' } }]
";

#[test]
fn every_driver_reads_back_colour_depth_and_stencil_and_closes_cleanly() {
    for gpu in Gpu::ALL.into_iter().flat_map(|gpu| [gpu, gpu.msaa()]) {
        let mut renderer = gpu.open();
        // The second frame has another size, and the third reuses the first one's slot.
        for side in [16, 30, 16] {
            let frame = renderer.render(&plan(SQUARE, [side, side])).unwrap();
            let picture = Picture::new(frame, gpu);
            for (x, y) in picture.pixels() {
                let (color, stencil, depth) = match x.max(y) < side / 2 {
                    true => ([255, 0, 0], 9, 0.25),
                    false => ([0.2, 0.4, 0.6].map(byte), 0, 1.0),
                };
                assert_eq!(picture.rgb(x, y), color, "{gpu} at {x},{y}");
                assert_eq!(picture.stencil(x, y), stencil, "{gpu} at {x},{y}");
                assert!((picture.depth(x, y) - depth).abs() < 1e-6, "{gpu}");
            }
        }
        renderer.finish().unwrap();
    }
}

#[test]
fn the_top_left_pixel_comes_first() {
    for gpu in Gpu::DRIVERS {
        let picture = gpu.draw(SQUARE, [2, 2]);
        assert_eq!(picture.frame.stencil(), [9, 0, 0, 0]);
        assert_eq!(picture.count([255, 0, 0]), 1);
    }
}

#[test]
fn the_binary_draws_what_the_library_draws() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("square.toml"), SQUARE).unwrap();
    for gpu in Gpu::DRIVERS.map(Gpu::msaa) {
        let mut command = binary();
        command.args(["render", "square.toml", "--size=9x9", "-o", "square.png"]);
        let output = command
            .args(gpu.arguments())
            .current_dir(&folder)
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
        let saved = image::open(folder.path().join("square.png"))
            .unwrap()
            .to_rgb8();
        gpu.draw(SQUARE, [9, 9])
            .assert_matches("binary", 0, 0.0, |x, y| Some(saved[(x, y)].0));
    }
}
