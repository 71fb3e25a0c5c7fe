//! The scene file: what it refuses and how it says so, and that saved scenes still open.

use std::fs;
use std::path::{Path, PathBuf};

use stencil_lab::{Diagnostic, Error, Scene, Size};

const SIZE: Size = Size {
    width: 64,
    height: 48,
};

pub fn frozen(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/fixtures/version-1")
        .join(name)
}

fn refusal(text: &str) -> Diagnostic {
    match Scene::from_toml(text, frozen("")) {
        Err(Error::Input(diagnostic)) => *diagnostic,
        Err(other) => panic!("{other} is not a fault of the input"),
        Ok(_) => panic!("this was accepted:\n{text}"),
    }
}

/// Each case is the last lines of a scene, the very last at fault, and a part of the message.
pub fn assert_refused(head: &str, cases: &[(&str, &str)]) {
    for (tail, cause) in cases {
        let text = format!("# A scene with a mistake\n{head}\n{tail}\n");
        let fault = refusal(&text);
        assert!(fault.message.contains(cause), "{tail}: {fault}");
        assert_eq!(fault.line, Some(text.lines().count()), "{fault}");
        assert_eq!(fault.text.as_deref(), tail.lines().last(), "{fault}");
    }
}

#[test]
fn mistakes_at_the_top_and_in_the_camera_are_named() {
    assert_refused(
        "",
        &[
            ("backgroud = [0, 0, 0]", "did you mean `background`?"),
            ("[[objects]]", "did you mean `object`?"),
            ("[object]", "[[double brackets]]"),
            ("[[material]]", "[material.NAME]"),
            ("background = '#12345'", "#rrggbb"),
            ("background = '#+12345'", "#rrggbb"),
            ("background = [0, 0, 0, 0.5]", "cannot be transparent"),
            ("ambient = [0, -1, 0]", "negative"),
            ("clear_stencil = 256", "from 0 to 255, not `256`"),
            ("shadow_method = 'depthfial'", "did you mean `depth_fail`?"),
            ("view_budget = 0", "from 1 to 4096"),
            ("version = 0", "must be 1"),
            ("title = unquoted", "quot"),
            ("view_budget =\u{a0}1", "U+00A0"),
            ("title = “pasted”", "U+201C"),
            ("title = ‘two words’", "U+2018"),
            ("title = 'a\u{a0}b' c", "unexpected"),
            ("title = 'a'\ntitle = 'b'", "duplicate"),
        ],
    );
    assert_refused(
        "[camera]",
        &[
            (
                "position = [1, 2, 3]\ntarget = [1, 2, 3]",
                "`position` is at its `target`",
            ),
            (
                "position = [0, 5, 0]\nup = [0, 1, 0]",
                "along its line of sight",
            ),
            ("position = [1, 2]", "three numbers"),
            ("fov = 180", "below 180"),
            (
                "ortho_height = 2\nfov = 40",
                "cannot go with `ortho_height`",
            ),
            ("near = 0", "above 0"),
            ("near = 2\nfar = 1", "beyond `near`"),
        ],
    );
}

#[test]
fn mistakes_in_lights_are_named() {
    assert_refused("", &[("[[light]]", "needs a `position`")]);
    assert_refused(
        "[[light]]\nposition = [0, 1, 0]",
        &[
            ("direction = [0, 0, 0]", "points nowhere"),
            ("target = [0, 1, 0]", "points nowhere"),
            ("angle = 30", "is for a spotlight"),
            ("shadows = 'volumes'", "did you mean `volume`?"),
            ("shadows = false", "\"volume\", \"planar\", \"none\""),
            ("samples = 256", "from 1 to 255"),
            ("radius = -1", "0 or more"),
            (
                "target = [0, 0, 0]\nbeam = { slices = 257 }",
                "from 1 to 256",
            ),
            ("orbit = { axis = [0, 1, 0] }", "needs the key `speed`"),
        ],
    );
}

#[test]
fn mistakes_in_objects_are_named() {
    assert_refused(
        "[[object]]",
        &[
            ("mesh = 'spere'", "did you mean `sphere`?"),
            ("mesh = 'wegde.obj'", "did you mean `wedge.obj`?"),
            (r#"mesh = "models\wedge.obj""#, "single quotes"),
            ("mesh = 'cube'\nmirror = true", "needs a flat mesh"),
        ],
    );
    let head = "[[material.glass.pass]]\n[[object]]\nname = 'ball'\nmesh = 'sphere'\n\
        [[object]]\nname = 'twin'\nmesh = 'quad'\n[[object]]\nname = 'twin'\nmesh = 'quad'\n\
        [[object]]\nname = 'door'\nmesh = 'quad'";
    assert_refused(
        head,
        &[
            ("colour = [1, 0, 0]", "did you mean `color`?"),
            ("position = [0, nan, 0]", "`position` is NaN"),
            ("position = [0, inf, 0]", "finite"),
            ("position = [0, 1e40, 0]", "finite"),
            ("scale = [1, 0, 1]", "`scale` is zero"),
            ("texture = 'wedge.obj'", "wedge.obj"),
            ("material = 'glas'", "did you mean `glass`?"),
            (
                "material = 'glass'\nunlit = true",
                "cannot go with `material`",
            ),
            ("outline = { widht = 2 }", "did you mean `width`?"),
            ("outline = { width = 0 }", "above 0"),
            ("mirror = { bounces = 65 }", "from 0 to 64"),
            ("mirror = true\nmain = true", "must stay flat"),
            ("mirror = true\nportal = { to = 'twin' }", "both"),
            ("portal = { bounces = 2 }", "no partner"),
            ("portal = { to = 'twni' }", "did you mean `twin`?"),
            ("portal = { to = 'twin' }", "several objects"),
            ("portal = { to = 'door' }", "its own partner"),
            ("portal = { to = 'ball' }", "not flat"),
        ],
    );
}

#[test]
fn mistakes_in_materials_are_named() {
    assert_refused(
        "",
        &[
            ("[material.empty]", "needs a `shader` or"),
            (
                "[material.a]\npass = [{}]\nqueue = 'Geomtry+1'",
                "did you mean `Geometry`?",
            ),
            (
                "[material.a]\nproperties = { _Ref = 1 }",
                "needs a `shader`",
            ),
            (
                "[material.a]\nshader = 'Tnit.shader'",
                "did you mean `Tint.shader`?",
            ),
        ],
    );
    assert_refused(
        "[[material.a.pass]]",
        &[
            (
                "stencil = { ref = 256 }",
                "`ref` must be a whole number from 0 to 255",
            ),
            ("stencil = { ref = 1.5 }", "whole number"),
            ("stencil = { ref = -1 }", "whole number"),
            ("stencil = { comp = 'equals' }", "did you mean `equal`?"),
            (
                "stencil = { back = { z_fail = 'keep' } }",
                "did you mean `zfail`?",
            ),
            ("color_mask = 'rgbx'", "letters"),
            ("blend = { src = 'one' }", "needs the key `dst`"),
            ("program = 'toon'", "the choices are lit, unlit"),
        ],
    );
}

#[test]
fn mistakes_in_shader_properties_are_named() {
    assert_refused(
        "[material.a]\nshader = 'Tint.shader'",
        &[
            ("properties = { _Colour = 1 }", "did you mean `_Color`?"),
            (
                "properties = { _Gain = [1, 2, 3, 4, 5] }",
                "two to four numbers",
            ),
            ("properties = { _Ref = nan }", "NaN"),
            (
                "properties = { _MainTex = 'check.png' }",
                "did you mean `checks.png`?",
            ),
        ],
    );
}

#[test]
fn a_later_version_is_refused_before_anything_else() {
    for text in [
        "hologram = true\nversion = 2",
        "title = 3\nversion = 2\nnew <syntax>",
    ] {
        let fault = refusal(text);
        assert!(fault.message.contains("version 2"), "{fault}");
        assert_eq!(fault.line, Some(2));
    }
}

#[test]
fn each_limit_is_refused_by_its_number() {
    let nested = |open: &str, close: &str, depth| {
        format!("title = {}1{}", open.repeat(depth), close.repeat(depth))
    };
    for (text, limit) in [
        ("[[light]]\nposition = [0, 1, 0]\n".repeat(257), "256"),
        ("[[object]]\n".repeat(100_001), "100000"),
        ("[[material.a.pass]]\n".repeat(257), "256"),
        (" ".repeat((32 << 20) + 1), "32 MiB"),
        ("a.b.c.d.e.f.g.h.i = 1\n".repeat(400_000), "4 GiB"),
        (nested("[", "]", 100_000), "80 levels"),
        (nested("{ a = ", "}", 100_000), "80 levels"),
        (format!("{}a = 1", "a.".repeat(100_000)), "80 levels"),
    ] {
        let fault = refusal(&text);
        assert!(
            fault.message.contains(&format!("limit of {limit}")),
            "{fault}"
        );
    }
    let deepest = nested(&format!("{{ {}a = ", "a.".repeat(78)), "}", 79);
    assert!(refusal(&deepest).message.contains("`title` must be text"));
}

#[test]
fn a_csg_tree_that_is_too_deep_is_told_the_depth_that_is_allowed() {
    let tree = |depth: usize| {
        let objects =
            (0..=depth).map(|index| format!("[[object]]\nname = 'o{index}'\nmesh = 'cube'\n"));
        let unite = |tree, index| format!("{{ union = [{tree}, 'o{index}'] }}");
        let tree = (1..=depth).fold("'o0'".to_owned(), unite);
        format!("{}[[csg]]\ntree = {tree}", String::from_iter(objects))
    };
    Scene::from_toml(&tree(40), ".").unwrap();
    let fault = refusal(&tree(41));
    assert!(fault.message.contains("a tree can be 40 deep"), "{fault}");
}

#[test]
fn a_no_break_space_is_named_wherever_it_stands() {
    let text = "[[object]]\n  mesh = 'cube' # a\nscale = [ 1, 2, 3 ]\noutline = { width = 2 } \n \n[ camera ]\n";
    for (at, _) in text
        .match_indices(' ')
        .filter(|(at, _)| !text[..*at].ends_with('#'))
    {
        let pasted = format!("{}\u{a0}{}", &text[..at], &text[at + 1..]);
        let fault = refusal(&pasted);
        assert!(fault.message.contains("U+00A0"), "{pasted}\n{fault}");
        assert_eq!(fault.line, Some(1 + text[..at].matches('\n').count()));
    }
}

#[test]
fn colours_out_of_255_get_one_warning() {
    let object = "[[object]]\nmesh = 'cube'\ncolor = [255, 128, 0]\n";
    let scene = Scene::from_toml(&object.repeat(3), ".").unwrap();
    let [warning] = scene.warnings() else {
        panic!("{:?}", scene.warnings())
    };
    assert_eq!(warning.line, Some(3));
}

#[test]
fn a_colour_that_a_shader_ignores_gets_a_warning() {
    let text = "material.a.shader = 'Tint.shader'\n[[object]]\nmesh = 'cube'\nmaterial = 'a'\ncolor = [1, 0, 0]";
    let scene = Scene::from_toml(text, frozen("")).unwrap();
    let warning = &scene.warnings()[0];
    assert!(
        warning.message.contains("`properties`") && warning.line == Some(5),
        "{warning}"
    );
}

#[test]
fn the_frozen_scenes_open_and_plan() {
    for name in [
        "scene.toml",
        "shader.toml",
        "techniques.toml",
        "second-scene.toml",
    ] {
        let scene = Scene::load(frozen(name)).unwrap();
        assert_eq!(scene.warnings(), []);
        assert!(!scene.plan(SIZE, 0.0).unwrap().is_empty());
    }
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let text = "[[object]]\nname = 'café'\nmesh = 'cube'\n";
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{text}")
            .encode_utf16()
            .flat_map(bytes)
            .collect()
    };
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("scene.toml");
    let plan = |bytes: Vec<u8>| {
        fs::write(&path, bytes).unwrap();
        Scene::load(&path)
            .unwrap()
            .plan(SIZE, 0.0)
            .unwrap()
            .to_string()
    };
    let expected = plan(text.into());
    assert!(expected.contains("café"));
    for bytes in [
        format!("\u{feff}{text}").into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.chars().map(|latin1| latin1 as u8).collect(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ] {
        assert_eq!(plan(bytes), expected);
    }
}

#[test]
fn a_code_page_that_is_guessed_gets_a_warning() {
    let file = tempfile::NamedTempFile::with_suffix(".toml").unwrap();
    // The name is "Würfel" in GBK.
    fs::write(
        &file,
        b"[[object]]\r\nmesh = 'cube'\r\nname = 'W\xa8\xb9rfel'\r\n",
    )
    .unwrap();
    let scene = Scene::load(file.path()).unwrap();
    let [warning] = scene.warnings() else {
        panic!("{:?}", scene.warnings())
    };
    assert!(
        warning.message.contains("not UTF-8") && warning.line == Some(3),
        "{warning}"
    );
}

/// Drops, repeats or cuts a line, or changes one of its words.
fn mutate(lines: &mut Vec<String>, random: &mut fastrand::Rng) {
    const WORDS: &[&str] = &[
        "0",
        "-1",
        "1",
        "255",
        "256",
        "1e-12",
        "1e-45",
        "1e12",
        "-1e12",
        "1e39",
        "nan",
        "-inf",
        "true",
        "[]",
        "{}",
        "''",
        "'door'",
        "'box'",
        "'quad'",
        "[0, 0, 0]",
        "0xffffffffffffffffff",
        "1979-05-27",
        "é\u{0}",
        "]",
        "=",
    ];
    let index = random.usize(..lines.len());
    let line = lines[index].clone();
    let is_word = |c: char| c.is_alphanumeric() || "._-\"#+".contains(c);
    let words: Vec<_> = line
        .split(|c| !is_word(c))
        .filter(|word| !word.is_empty())
        .collect();
    match (random.u8(..8), random.choice(words)) {
        (0, _) | (_, None) => _ = lines.remove(index),
        (1, _) => lines.insert(random.usize(..lines.len()), line),
        (2, _) => lines[index] = line.chars().take(random.usize(..line.len())).collect(),
        (_, Some(word)) => lines[index] = line.replace(word, WORDS[random.usize(..WORDS.len())]),
    }
}

#[test]
fn a_mutated_scene_plans_or_is_refused_with_its_line() {
    check_mutations("scene.toml", 1500);
}

#[test]
fn mutated_techniques_plan_or_are_refused_with_their_line() {
    check_mutations("techniques.toml", 700);
    check_mutations("second-scene.toml", 200);
}

fn check_mutations(name: &str, seeds: u64) {
    let original = fs::read_to_string(frozen(name)).unwrap();
    let (mut planned, mut refused) = (0, 0);
    for seed in 0..seeds {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut lines: Vec<_> = original.lines().map(str::to_owned).collect();
        for _ in 0..random.u8(1..4) {
            mutate(&mut lines, &mut random);
        }
        match Scene::from_toml(&lines.join("\n"), frozen("")) {
            Ok(scene) => planned += usize::from(scene.plan(SIZE, 1.5).is_ok()),
            Err(Error::Input(fault)) => {
                assert!(
                    fault.line.is_some_and(|line| line <= lines.len()),
                    "seed {seed}: {fault}"
                );
                refused += 1;
            }
            Err(other) => panic!("seed {seed}: {other}"),
        }
    }
    assert!(
        planned.min(refused) as u64 > seeds / 15,
        "{planned} planned and {refused} refused"
    );
}
