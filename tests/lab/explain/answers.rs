//! The sentences that lead a history, and why an object is not at a pixel.

use crate::cli::folder::Folder;
use crate::support::Gpu;

/// Each of these lies over the middle of the picture, or would but for one cause.
const SCENE: &str = "
camera = { position = [0, 0, 5], target = [0, 0, 0], ortho_height = 4, near = 1, far = 9 }
object = [
    { name = 'mask', mesh = 'quad', position = [0, 0, 2], material = 'mask' },
    { name = 'early', mesh = 'quad', position = [0, 0, -1], material = 'early' },
    { name = 'wall', mesh = 'quad' },
    { name = 'behind', mesh = 'quad', position = [0, 0, -2] },
    { name = 'masked', mesh = 'quad', position = [0, 0, 1], material = 'masked' },
    { name = 'glass', mesh = 'quad', position = [0, 0, 1.5], color = [0, 0, 1, 0.5] },
    { name = 'turned', mesh = 'quad', position = [0, 0, 1], rotation = [0, 180, 0] },
    { name = 'near', mesh = 'quad', position = [0, 0, 4.5] },
    { name = 'aside', mesh = 'quad', position = [1.2, 0, 0] },
    { name = 'away', mesh = 'quad', position = [9, 0, 0] },
    { name = 'cut', mesh = 'cube', position = [0, 0, 3], section = { normal = [-1, 0, 0], point = [0.3, 0, 0] } },
    { name = 'clipped', mesh = 'quad', position = [0, 0, 1], material = 'clipped' },
]
material.mask = { queue = 1000, pass = [{ color_mask = '', zwrite = false, stencil = { ref = 3, pass = 'replace' } }] }
material.early = { queue = 1500, pass = [{}] }
material.masked = { queue = 2001, pass = [{ stencil = { ref = 4, comp = 'equal' } }] }
material.clipped.shader = 'clip.shader'
";
const CLIP: &str = "Shader \"Clip\" { SubShader { Pass {\nCGPROGRAM\n#pragma vertex v\n#pragma fragment f\n#include \"UnityCG.cginc\"
    float4 v(float4 p : POSITION) : SV_POSITION { return UnityObjectToClipPos(p); }
    float4 f(float4 at : SV_POSITION) : SV_Target { clip(at.x - 19); return 1; }\nENDCG\n} } }";

fn explained(gpu: Gpu, flags: &str) -> String {
    let folder = Folder::new();
    folder.write("scene.toml", SCENE);
    folder.write("clip.shader", CLIP);
    folder.stdout(&format!(
        "explain scene.toml --size 32x32 --pixel 15,14 {flags} {}",
        gpu.arguments().join(" ")
    ))
}

#[test]
fn the_lead_names_the_painter_the_writer_and_the_rejected() {
    let text = explained(Gpu::LAVAPIPE, "");
    let has = |parts: &[&str]| {
        text.lines()
            .any(|line| parts.iter().all(|part| line.contains(part)))
    };
    assert!(
        has(&["colour comes from", "(wall), blended with", "(glass)"]),
        "{text}"
    );
    assert!(
        has(&["stencil was last changed", "(mask: pass 1), from 0 to 3"]),
        "{text}"
    );
    assert!(
        has(&["Rejected", "(behind) fails the depth test", "(wall) left"]),
        "{text}"
    );
    assert!(
        has(&[
            "Rejected",
            "(masked: pass 1)",
            "ref 4 equal buffer 3",
            "(mask: pass 1) left"
        ]),
        "{text}"
    );
    assert!(
        text.lines().count() < 10 && text.contains("--full"),
        "{text}"
    );
    assert!(explained(Gpu::LAVAPIPE, "--full").contains("front face of triangle"));
}

#[test]
fn each_cause_of_an_objects_absence_is_named() {
    let causes = [
        ("wall", "is here"),
        ("mask", "writes no colour"),
        ("early", "(wall) paints over it"),
        ("behind", "fails the depth test"),
        ("masked", "fails the stencil test"),
        ("turned", "culled (cull back)"),
        ("near", "clipped by the near"),
        ("aside", "does not cover this pixel"),
        ("away", "outside the camera's view"),
        ("cut", "cut away here by its section"),
        ("clipped", "discards its fragments"),
    ];
    for ((name, cause), gpu) in causes.into_iter().zip(Gpu::DRIVERS.into_iter().cycle()) {
        let text = explained(gpu, &format!("--why-not {name}"));
        let answer = text
            .lines()
            .find(|line| line.starts_with(&format!("\"{name}\" ")));
        assert!(
            answer.is_some_and(|answer| answer.contains(cause)),
            "{name} on {gpu}: {text}"
        );
    }
}

#[test]
fn what_a_mirror_has_no_room_for_is_scissored_away() {
    let folder = Folder::new();
    folder.write("scene.toml", "camera = { position = [0, 0, 5], target = [0, 0, 0], fov = 44 }
        object = [{ mesh = 'quad', mirror = true }, { name = 'long', mesh = 'quad', position = [0, 0, 6], rotation = [0, 180, 0], scale = [20, 2, 1] }]");
    let text = folder.stdout("explain scene.toml --size 32x32 --pixel 2,16 --why-not long");
    assert!(text.contains("the scissor of its step"), "{text}");
    let refusal = folder.refusal(
        "explain scene.toml --size 32x32 --pixel 2,16 --why-not lung",
        1,
    );
    assert!(refusal.contains("did you mean `long`"), "{refusal}");
}

#[test]
fn a_view_of_a_step_shows_the_buffer_that_it_draws_into() {
    let folder = Folder::new();
    folder.write("scene.toml", "camera = { position = [0, 0, 5], target = [0, 0, 0], ortho_height = 4 }
        object = [{ name = 'a', mesh = 'cube', scale = 2 }, { name = 'b', mesh = 'sphere', position = [0, 0, 1] }]
        csg = [{ tree = { difference = ['a', 'b'] } }]");
    let line = "scene.toml --size 32x32";
    let history = super::explain(&folder, Gpu::LAVAPIPE, &format!("{line} --pixel 16,15"));
    let in_scratch = super::steps(&history)
        .iter()
        .filter(|step| step["target"].as_str().unwrap().contains("scratch"));
    let marked = Vec::from_iter(in_scratch.filter_map(|step| {
        Some((
            &step["step"],
            step["stencil_after"].as_u64().filter(|&it| it != 0)?,
        ))
    }));
    assert!(!marked.is_empty());
    for (step, value) in marked.into_iter().take(3) {
        let bit = value.trailing_zeros();
        folder.run(
            &format!("render {line} --stop-after {step} --view bit{bit} -o bit.png"),
            0,
        );
        let picture = folder.image("bit.png").into_rgb8();
        assert_eq!(
            [picture[(16, 15)].0, picture[(0, 0)].0],
            [[255; 3], [0; 3]],
            "step {step}"
        );
    }
    let note = crate::cli::folder::text(
        &folder
            .run(&format!("render {line} --view stencil -o all.png"), 0)
            .stderr,
    );
    assert!(
        note.contains("the stencil ends all 0") && note.contains("--stop-after"),
        "{note}"
    );
}

/// With shadows, the planner leaves a large mesh's hidden triangles out of its draws.
#[test]
fn triangles_keep_their_numbers_and_their_excuses_under_shadows() {
    let answer = |method: &str, camera: f32, flags: &str| {
        let folder = Folder::new();
        let scene = format!(
            "shadow_method = '{method}'
camera = {{ position = [0, 0, {camera}], target = [0, 0, -1], near = 0.05 }}
light = [{{ position = [0.1, 3, 0] }}]
object = [{{ name = 'ball', mesh = 'sphere' }}, {{ mesh = 'plane', position = [0, -1, 0], scale = 9 }}]"
        );
        folder.write("scene.toml", &scene);
        let device = Gpu::LAVAPIPE.arguments().join(" ");
        folder.stdout(&format!(
            "explain scene.toml --size 32x32 --pixel 15,14 {flags} {device}"
        ))
    };
    let numbers = |method| {
        let text = answer(method, 3.0, "--full --json");
        let steps: serde_json::Value = serde_json::from_str(&text).unwrap();
        let ball = steps["steps"]
            .as_array()
            .unwrap()
            .iter()
            .find(|step| step["label"] == "ball");
        ball.unwrap()["tests"][0]["triangle"].as_u64().unwrap()
    };
    assert_eq!(numbers("auto"), numbers("depth_fail"));
    let inside = answer("auto", 0.1, "--why-not ball");
    assert!(inside.contains("culled (cull back)"), "{inside}");
}
