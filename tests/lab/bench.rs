//! What `bench` counts, against a scene whose counts can be worked out. Its times are not judged.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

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

#[test]
fn a_paced_bench_answers_each_line_with_a_frame_and_reports_their_median() {
    let folder = Folder::new();
    let mut bench = folder.command("bench square.toml --size 8x8 --frames 3 --json --paced");
    bench.stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut bench = bench.spawn().unwrap();
    let mut turns = bench.stdin.take().unwrap();
    let mut lines = BufReader::new(bench.stdout.take().unwrap())
        .lines()
        .map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "ready");
    let mut times = [(); 3].map(|()| {
        writeln!(turns).unwrap();
        lines.next().unwrap().parse::<f64>().unwrap()
    });
    drop(turns);
    let report: Value = serde_json::from_str(&lines.collect::<String>()).unwrap();
    assert!(bench.wait().unwrap().success());
    times.sort_by(f64::total_cmp);
    assert!((report["frame_ms"].as_f64().unwrap() - times[1]).abs() < 1e-6);
}
