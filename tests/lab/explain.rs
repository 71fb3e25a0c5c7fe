//! A pixel's history, against a model of the stencil and depth tests on the CPU.

mod answers;
mod model;

use serde_json::{Value, json};

use self::model::{RandomScene, SIDE};
use crate::cli::folder::Folder;
use crate::support::Gpu;

fn explain(folder: &Folder, gpu: Gpu, arguments: &str) -> Value {
    let line = format!("explain {arguments} --json {}", gpu.arguments().join(" "));
    let found: Value = serde_json::from_str(&folder.stdout(&line)).unwrap();
    assert_eq!(found["warnings"], json!([]), "{line}");
    found
}

fn steps(explanation: &Value) -> &[Value] {
    explanation["steps"].as_array().unwrap()
}

/// Fails unless `found` has all that `expected` has. Depths may differ by their rounding.
#[track_caller]
fn assert_has(found: &Value, expected: &Value, place: &str) {
    match expected {
        Value::Object(entries) => {
            for (key, value) in entries {
                assert_has(&found[key], value, &format!("{place}.{key}"));
            }
        }
        Value::Array(items) => {
            let length = found.as_array().map(Vec::len);
            assert_eq!(
                length,
                Some(items.len()),
                "{place}: {found}\nand not {expected}"
            );
            for (index, item) in items.iter().enumerate() {
                assert_has(&found[index], item, &format!("{place}[{index}]"));
            }
        }
        Value::Number(number) if number.is_f64() => {
            let error = found.as_f64().unwrap() - number.as_f64().unwrap();
            assert!(error.abs() < 1e-5, "{place}: {found} and not {expected}");
        }
        _ => assert_eq!(found, expected, "{place}"),
    }
}

/// `sample` is where in a pixel its first sample lies.
fn agrees_with_the_model(gpu: Gpu, seeds: std::ops::Range<u64>, sample: [f64; 2]) {
    let mut all = String::new();
    for seed in seeds {
        let (folder, scene) = (Folder::new(), RandomScene::new(seed, sample));
        for (name, text) in scene.files() {
            folder.write(&name, &text);
        }
        let [x, y] = scene.pixel;
        let found = explain(
            &folder,
            gpu,
            &format!("scene.toml --size {SIDE}x{SIDE} --pixel {x},{y}"),
        );
        assert_has(&found, &scene.history(), &format!("seed {seed} on {gpu}"));
        all += &found.to_string();
    }
    for case in ["front", "back", "passed", "stencil_failed", "depth_failed"] {
        assert!(
            all.contains(&format!(":\"{case}\"")),
            "no fragment was {case}"
        );
    }
}

#[test]
fn random_scenes_agree_with_the_model() {
    agrees_with_the_model(Gpu::LAVAPIPE, 0..5, [0.5; 2]);
    agrees_with_the_model(Gpu::SWIFTSHADER, 5..10, [0.5; 2]);
}

#[test]
fn multisampling_follows_the_first_sample() {
    // The first of the specification's standard locations for four samples.
    agrees_with_the_model(Gpu::LAVAPIPE.msaa(), 10..13, [0.375, 0.125]);
    agrees_with_the_model(Gpu::SWIFTSHADER.msaa(), 13..16, [0.375, 0.125]);
}

const SLIDE_AND_CUT: &str = r#"
Shader "Test/SlideAndCut" { SubShader { Pass {
    Cull Off ZWrite Off
    Stencil { Ref 5 ReadMask 3 WriteMask 7 Comp GEqual Pass IncrWrap }
    CGPROGRAM
    #pragma vertex vert
    #pragma fragment frag
    #include "UnityCG.cginc"
    struct Varyings { float4 clip : SV_POSITION; float height : TEXCOORD0; };
    Varyings vert(float4 position : POSITION) {
        Varyings result;
        result.clip = UnityObjectToClipPos(position + float4(0, 1, 0, 0));
        result.height = position.y;
        return result;
    }
    float4 frag(Varyings input) : SV_Target { clip(input.height); return float4(0, 1, 0, 1); }
    ENDCG
} } }"#;

#[test]
fn a_shader_that_moves_vertices_and_discards_is_measured() {
    let folder = Folder::new();
    folder.write("slide.shader", SLIDE_AND_CUT);
    folder.write(
        "scene.toml",
        "clear_stencil = 9
         camera = { position = [0, 0, 3], target = [0, 0, 0], ortho_height = 4 }
         object = [{ name = 'box', mesh = 'cube', material = 'slide' }]
         material.slide.shader = 'slide.shader'",
    );
    // The cube spans rows 12 to 20. It is moved to rows 4 to 12, and keeps the upper half of those.
    for gpu in Gpu::DRIVERS {
        let at = |row| {
            explain(
                &folder,
                gpu,
                &format!("scene.toml --size 32x32 --pixel 16,{row}"),
            )
        };
        for untouched in [14, 10] {
            assert_has(
                &at(untouched),
                &json!({ "stencil": 9, "steps": [] }),
                "untouched",
            );
        }
        // The first side passes, as 5 & 3 >= 9 & 3, and so makes the second fail.
        let fragments = json!({ "passed": 1, "stencil_failed": 1, "depth_failed": 0 });
        let step =
            json!({ "step": 1, "stencil_before": 9, "stencil_after": 10, "fragments": fragments });
        assert_has(
            &at(6),
            &json!({ "stencil": 10, "color": [0, 255, 0], "steps": [step] }),
            "kept",
        );
    }
    let text = folder.stdout("explain scene.toml --size 32x32 --pixel 16,6");
    for part in [
        "front face",
        "back face",
        "(ref 5 & 3 = 1) gequal (buffer 9 & 3 = 1): yes",
        "incrwrap, write mask 7: 9 -> 10",
        "(ref 5 & 3 = 1) gequal (buffer 10 & 3 = 2): no",
        "keep: 10 -> 10",
    ] {
        assert!(text.contains(part), "no {part:?} in\n{text}");
    }
}

#[test]
fn effects_agree_with_frames_that_stop_early() {
    let folder = Folder::new();
    let mut changes_seen = 0;
    for (demo, gpu) in [
        ("hall-of-mirrors", Gpu::LAVAPIPE),
        ("depth-fail", Gpu::SWIFTSHADER),
        ("portals", Gpu::SWIFTSHADER.msaa()),
    ] {
        let found = explain(&folder, gpu, &format!("{demo} --size 64x36 --pixel 32,21"));
        let changes = |step: &&Value| step["stencil_before"] != step["stencil_after"];
        let changing: Vec<_> = steps(&found).iter().filter(changes).collect();
        changes_seen += changing.len();
        let middle = changing.get(changing.len() / 2).copied();
        let step = middle.or(steps(&found).last()).unwrap();
        let (number, flags) = (&step["step"], gpu.arguments().join(" "));
        folder.stdout(&format!(
            "render {demo} --size 64x36 --stop-after {number} -o c.png --stencil s.png {flags}"
        ));
        assert_eq!(
            step["stencil_after"],
            folder.image("s.png").to_luma8()[(32, 21)].0[0],
            "{demo}"
        );
    }
    assert!(changes_seen > 0);
}

#[test]
fn a_copy_shows_in_the_scratch_buffer() {
    let folder = Folder::new();
    folder.write(
        "scene.toml",
        "clear_stencil = 6
         camera = { position = [0, 0, 2], target = [0, 0, 0], ortho_height = 2, near = 1, far = 5 }
         light = [{ position = [0, 2, 0.5], direction = [0, -1, 0], beam = { slices = 2 } }]
         object = [{ mesh = 'quad' }]",
    );
    for gpu in Gpu::DRIVERS.into_iter().flat_map(|gpu| [gpu, gpu.msaa()]) {
        let found = explain(&folder, gpu, "scene.toml --size 16x16 --pixel 8,6");
        let copy = steps(&found).iter().find(|step| step["kind"] == "copy");
        let expected = json!({ "target": "scratch depth", "stencil_before": 0, "depth_before": 1.0, "depth_after": 0.25 });
        assert_has(copy.expect("a copy"), &expected, &gpu.to_string());
        assert!(steps(&found).iter().any(|step| step["kind"] == "clear"));
    }
}

#[test]
fn a_layer_of_glass_names_the_triangle_that_its_colour_does() {
    let folder = Folder::new();
    folder.write(
        "scene.toml",
        "camera = { position = [0, 0.3, 3], target = [0, 0, 0] }
         light = [{ direction = [0, -1, -0.2] }]
         object = [{ name = 'glass', mesh = 'sphere', color = [1, 1, 1, 0.5] }, { mesh = 'cube', position = [0, 2, 0.4] }]",
    );
    let found = explain(
        &folder,
        Gpu::LAVAPIPE,
        "scene.toml --size 160x160 --pixel 83,75",
    );
    let [depth, color] = ["glass: the depth of a layer", "glass"].map(|label| {
        let step = steps(&found).iter().find(|step| step["label"] == label);
        step.expect(label)["tests"][0]["triangle"].as_u64()
    });
    assert!(depth.is_some() && depth == color, "{depth:?} and {color:?}");
}

#[test]
fn thousands_of_steps_are_all_listed() {
    let folder = Folder::new();
    folder.write("scene.toml", &crate::inspect::counting_scene(2000));
    // Without validation, which takes minutes over so many render passes.
    let printed = folder.stdout("explain scene.toml --size 16x16 --pixel 8,6 --json");
    let found: Value = serde_json::from_str(&printed).unwrap();
    let step =
        |n: u32| json!({ "step": n, "stencil_before": (n - 1) % 256, "stencil_after": n % 256 });
    let all: Vec<_> = (1..=2000).map(step).collect();
    assert_has(
        &found,
        &json!({ "stencil": 2000 % 256, "steps": all }),
        "counting",
    );
}

#[test]
fn a_bad_pixel_is_wrong_usage() {
    let folder = Folder::new();
    for (pixel, cause) in [
        ("8,0", "outside"),
        ("0,4", "outside"),
        ("-1,0", "whole numbers"),
        ("3", "whole numbers"),
    ] {
        let message = folder.refusal(
            &format!("explain square.toml --size 8x4 --pixel {pixel}"),
            2,
        );
        assert!(message.contains(cause), "{message}");
    }
}
