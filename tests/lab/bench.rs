//! What `bench` counts, against a scene whose counts can be worked out. Its times are not judged.

use serde_json::Value;

use crate::cli::folder::Folder;
use crate::support::Gpu;

/// At 8x8, a square of 4x4 pixels in front of one that fills the picture.
const TWO_SQUARES: &str = "
camera = { position = [0, 0, 5], target = [0, 0, 0], ortho_height = 2 }
object = [{ mesh = 'quad', position = [0, 0, 1] }, { mesh = 'quad', scale = 2 }]";

#[test]
fn bench_counts_draws_triangles_and_fragments() {
    let folder = Folder::new();
    folder.write("squares.toml", TWO_SQUARES);
    for gpu in Gpu::ALL {
        let line = format!(
            "bench squares.toml --size 8x8 --frames 2 --json {}",
            gpu.arguments().join(" ")
        );
        let report: Value = serde_json::from_str(&folder.stdout(&line)).unwrap();
        let counts = [
            "frames",
            "draws",
            "triangles",
            "fragments",
            "fragments_passed",
        ]
        .map(|key| report[key].as_u64().unwrap());
        assert_eq!(counts, [2, 2, 4, 16 + 64, 64], "{line}");
        let [plan, cpu, frame] =
            ["plan_ms", "cpu_ms", "frame_ms"].map(|key| report[key].as_f64().unwrap());
        assert!(
            0.0 < plan && plan <= cpu && cpu <= frame,
            "each time includes the one before: {report}"
        );
    }
}
