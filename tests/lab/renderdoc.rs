//! Captures, replayed by RenderDoc itself.

use std::process::Command;

use serde_json::{Value, json};

use crate::cli::folder::{Folder, text};
use crate::support::Gpu;

const SCENE: &str = "
camera = { position = [0, 2, 5], target = [0, 0, 0] }
light = [{ name = 'sun', direction = [-1, -2, -1] }]
object = [
    { name = 'floor', mesh = 'plane', scale = 6, position = [0, -1, 0] },
    { name = 'glass', mesh = 'quad', scale = 2, position = [0, 0, -1], mirror = { bounces = 1 } },
    { name = 'box', mesh = 'cube', material = 'mark' },
]
[[material.mark.pass]]
stencil = { ref = 37, read_mask = 15, write_mask = 63, comp = 'gequal', pass = 'replace', zfail = 'decrwrap', back = { fail = 'invert' } }
";

fn replay(folder: &Folder, capture: &str) -> Value {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/lab/renderdoc/replay.py");
    let output = Command::new("xvfb-run")
        .args(["--auto-servernum", "/usr/bin/python3", script])
        .args([folder.path(capture), folder.path("replay.json")])
        .output()
        .expect("this needs Xvfb and python3-renderdoc: run `scripts/setup --tests`");
    assert!(output.status.success(), "{}", text(&output.stderr));
    serde_json::from_slice(&std::fs::read(folder.path("replay.json")).unwrap()).unwrap()
}

/// Collects each draw and clear with the labels around it, outermost first.
fn collect<'a>(events: &'a Value, labels: &[&'a str], found: &mut Vec<(Vec<&'a str>, &'a Value)>) {
    for event in events.as_array().unwrap() {
        let name = event["name"].as_str().unwrap();
        if event["is_label"] == true {
            collect(&event["children"], &[labels, &[name]].concat(), found);
        } else if name.starts_with("vkCmdDraw") || name.starts_with("vkCmdClear") {
            found.push((labels.to_vec(), event));
        }
    }
}

#[test]
fn a_capture_reads_like_the_plan() {
    let folder = Folder::new();
    folder.write("scene.toml", SCENE);
    let flags = Gpu::LAVAPIPE.arguments().join(" ");
    folder.stdout(&format!(
        "render scene.toml --size 64x48 -o out.png --capture my.frame.rdc {flags}"
    ));
    assert_eq!(
        folder.path("").read_dir().unwrap().count(),
        4,
        "a stray file was left"
    );
    let plan: Value =
        serde_json::from_str(&folder.stdout("plan scene.toml --size 64x48 --json")).unwrap();
    let capture = replay(&folder, "my.frame.rdc");

    let mut found = Vec::new();
    collect(&capture["events"], &[], &mut found);
    // A clear of colour and depth is two commands.
    found.dedup_by(|one, other| one.0 == other.0);
    let labels = |step: &Value| {
        let own = format!("{} {}", step["step"], step["label"].as_str().unwrap());
        json!([step["groups"].as_array().unwrap(), &[json!(own)][..]].concat())
    };
    let planned: Vec<_> = plan["steps"]
        .as_array()
        .unwrap()
        .iter()
        .map(labels)
        .collect();
    assert_eq!(
        Vec::from_iter(found.iter().map(|(labels, _)| json!(labels))),
        planned
    );
    assert!(
        found.iter().any(|(labels, _)| labels.len() > 3),
        "nothing is nested"
    );

    let is_box = |labels: &[&str]| labels.len() == 1 && labels[0].contains("box");
    let (_, draw) = found.iter().find(|(labels, _)| is_box(labels)).unwrap();
    let face = |fail| json!({ "ref": 37, "read_mask": 15, "write_mask": 63, "comp": "GreaterEqual", "pass": "Replace", "fail": fail, "zfail": "DecWrap" });
    assert_eq!(
        draw["stencil"],
        json!({ "enabled": true, "front": face("Keep"), "back": face("Invert") })
    );
    for name in ["picture", "depth and stencil", "shadow mask"] {
        assert!(
            capture["resources"]
                .as_array()
                .unwrap()
                .contains(&json!(name)),
            "{name}"
        );
    }
}

#[test]
fn the_other_commands_capture_too() {
    let folder = Folder::new();
    for (command, file) in [
        ("plan", "plan.rdc"),
        ("bench --frames 1", "bench.rdc"),
        ("explain --pixel 4,4", "explain.rdc"),
    ] {
        folder.stdout(&format!(
            "{command} square.toml --size 8x8 --capture {file}"
        ));
        assert!(
            std::fs::read(folder.path(file))
                .unwrap()
                .starts_with(b"RDOC")
        );
    }
}

#[test]
fn without_renderdoc_the_flag_says_how_to_get_it() {
    let folder = Folder::new();
    let mut command = folder.command("render square.toml --size 8x8 -o out.png --capture out.rdc");
    let output = command
        .env("VK_LOADER_LAYERS_DISABLE", "*RENDERDOC*")
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(text(&output.stderr).contains("renderdoc.org"));
    assert!(!folder.path("out.rdc").exists() && !folder.path("out.png").exists());
}
