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

#[test]
fn alpha_to_coverage_is_valid_in_every_draw_that_an_effect_makes_of_a_pass() {
    let shader = tempfile::NamedTempFile::with_suffix(".shader").unwrap();
    let code = "Shader \"S\" { SubShader { Pass { AlphaToMask On CGPROGRAM
        #pragma vertex vert
        #pragma fragment frag
        float4 vert(float4 at : POSITION) : SV_POSITION { return UnityObjectToClipPos(at); }
        void frag() { discard; }
        ENDCG } } }";
    std::fs::write(&shader, code).unwrap();
    for shadows in ["planar", "volume"] {
        let scene = format!(
            "camera = {{ position = [0, 3, 5], target = [0, 0, 0] }}
            light = [{{ position = [1, 5, 1], shadows = '{shadows}' }}]
            material.leaf.pass = [{{ alpha_to_coverage = true, color = [1, 0, 0], program = 'unlit' }}]
            material.lit.pass = [{{ alpha_to_coverage = true }}]
            material.none.shader = '{}'
            object = [
                {{ mesh = 'plane', scale = 6, material = 'lit' }},
                {{ mesh = 'cube', position = [0, 1, 0], material = 'leaf', outline = true }},
                {{ mesh = 'cube', position = [2, 1, 0], material = 'none' }},
                {{ mesh = 'quad', position = [0, 1, -2], scale = 2, mirror = true }},
            ]",
            shader.path().display()
        );
        for gpu in [Gpu::LAVAPIPE, Gpu::LAVAPIPE.msaa()] {
            assert!(gpu.draw(&scene, [64, 48]).count([255, 0, 0]) > 50, "{gpu}");
        }
    }
}

#[test]
fn renderers_come_and_go_while_another_thread_draws() {
    std::thread::scope(|threads| {
        let opener = threads.spawn(|| (0..12).for_each(|_| drop(Gpu::LAVAPIPE.open())));
        // Each new size makes new images, and the loader searches all devices to name them.
        for side in [4, 6].into_iter().cycle() {
            let picture = Gpu::LAVAPIPE.draw(SQUARE, [side, side]);
            assert_eq!(picture.rgb(0, 0), [255, 0, 0]);
            if opener.is_finished() {
                break;
            }
        }
    });
}
