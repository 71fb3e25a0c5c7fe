//! The commands, run as a user runs them.

pub mod folder;
#[cfg(unix)]
mod interrupt;

use std::fs::{self, File};
use std::io::BufReader;
use std::path::Path;

use image::AnimationDecoder;
use image::codecs::{gif::GifDecoder, png::PngDecoder};

use self::folder::{BLUE, Folder, RED, SQUARE, middle, text};

#[test]
fn render_writes_colour_stencil_and_depth() {
    let folder = Folder::new();
    folder.run(
        "render square.toml -o c.png --stencil s.png --depth d.png --size 8x8 --validate",
        0,
    );
    let (color, stencil, depth) = (
        folder.image("c.png").to_rgba8(),
        folder.image("s.png"),
        folder.image("d.png"),
    );
    let (stencil, depth) = (stencil.as_luma8().unwrap(), depth.as_luma16().unwrap());
    for (x, y, pixel) in color.enumerate_pixels() {
        let inside = (2..6).contains(&x) && (2..6).contains(&y);
        let expected = if inside {
            (RED, 9, 16384)
        } else {
            (BLUE, 0, 65535)
        };
        assert_eq!(
            (pixel.0, stencil[(x, y)][0], depth[(x, y)][0]),
            expected,
            "{x},{y}"
        );
    }
    for flag in ["--stop-after 0", "--time -1"] {
        folder.run(&format!("render square.toml -o c.png --size 8x8 {flag}"), 0);
        assert_eq!(middle(&folder.image("c.png")), BLUE, "{flag}");
    }
}

#[test]
fn frames_become_numbered_files_or_one_animation() {
    let folder = Folder::new();
    let output = folder.run(
        "render square.toml -o f.png --stencil s.png --size 8x8 --frames 2 --fps 1",
        0,
    );
    assert!(text(&output.stderr).contains("frame 2 of 2"));
    assert_eq!(
        ["f-0001.png", "f-0002.png"].map(|name| middle(&folder.image(name))),
        [RED, BLUE]
    );
    assert_eq!(middle(&folder.image("s-0001.png"))[0], 9);

    let rendered = |name: &str| {
        folder.run(
            &format!("render square.toml -o {name} --size 8x8 --frames 4 --fps 3"),
            0,
        );
        BufReader::new(File::open(folder.path(name)).unwrap())
    };
    let gif = GifDecoder::new(rendered("a.gif")).unwrap().into_frames();
    let apng = PngDecoder::new(rendered("a.apng"))
        .unwrap()
        .apng()
        .unwrap()
        .into_frames();
    for frames in [gif, apng] {
        let frames = frames.collect_frames().unwrap();
        let colors: Vec<_> = frames
            .iter()
            .map(|frame| frame.buffer()[(4, 4)].0)
            .collect();
        assert_eq!(colors, [RED, RED, BLUE, BLUE]);
        let seconds = frames[..3]
            .iter()
            .map(|frame| std::time::Duration::from(frame.delay()).as_secs_f64());
        assert!((seconds.sum::<f64>() - 1.0).abs() < 1e-3);
    }
}

#[test]
fn a_failed_run_leaves_every_file_as_it_was() {
    let folder = Folder::new().with_frozen(&["checks.png"]);
    folder.write("out.png", "earlier");
    folder.write("bad.toml", "[[object]]\nmesh = 'cub'");
    folder.write(
        "textured.toml",
        "[[object]]\nmesh = 'cube'\ntexture = 'checks.png'",
    );
    fs::create_dir(folder.path("out-0003.png")).unwrap();
    for (line, cause) in [
        ("bad.toml -o out.png", "bad.toml, line 2"),
        ("outlin -o out.png", "did you mean `outline`?"),
        (
            "square.toml -o out.png --stencil missing/s.png",
            "missing/s.png",
        ),
        ("square.toml -o out.png --depth ./out.png", "already"),
        ("square.toml -o out.png --frames 3", "out-0003.png"),
        (
            "square.toml -o out.gif --device no-such-device",
            "no-such-device",
        ),
        ("square.toml -o out.png --set _Ref=1", "`_Ref`"),
        ("square.toml textured.toml -o out.png", "alone"),
        ("textured.toml -o checks.png", "already"),
    ] {
        let message = folder.refusal(&format!("render --size 8x8 {line}"), 1);
        assert!(message.contains(cause), "{line}: {message}");
    }
    folder.refusal("gallery new/folder --device no-such-device", 1);
}

#[test]
fn a_run_that_cannot_be_validated_fails_and_writes_nothing() {
    let folder = Folder::new();
    let mut command = folder.command("render square.toml -o out.png --size 8x8 --validate");
    let output = command
        .env("VK_LAYER_PATH", folder.path("no-layers"))
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1), "{}", text(&output.stderr));
    assert!(!folder.path("out.png").exists());
}

#[test]
fn wrong_usage_is_status_2_and_help_is_status_0() {
    let folder = Folder::new();
    for flags in [
        "--size 0x8",
        "--size 8",
        "--size 16385x8",
        "--time nan",
        "--msaa 3",
        "--frames 0",
        "--fps 10",
        "--frames 2 --fps 0",
        "--set x",
        "--depth-format d16",
        "--shadow-method fast",
        "--stencil square.toml",
    ] {
        folder.refusal(&format!("render square.toml -o out.png {flags}"), 2);
    }
    for line in [
        "rendre",
        "render square.toml",
        "render -o square.toml out.png",
        "check",
    ] {
        folder.refusal(line, 2);
    }
    assert!(folder.stdout("--help").contains("Examples:"));
    assert!(
        folder
            .stdout("--version")
            .contains(env!("CARGO_PKG_VERSION"))
    );
    assert!(folder.stdout("completions bash").contains("--stop-after"));
    assert!(folder.stdout("devices").contains("d32s8"));
}

#[cfg(unix)]
#[test]
fn outputs_keep_links_streams_and_ordinary_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::new();
    let mode = |name| {
        fs::metadata(folder.path(name))
            .unwrap()
            .permissions()
            .mode()
            & 0o777
    };
    folder.write("kept.png", "earlier");
    fs::set_permissions(folder.path("kept.png"), PermissionsExt::from_mode(0o640)).unwrap();
    symlink("kept.png", folder.path("link.png")).unwrap();
    folder.run(
        "render square.toml -o link.png --stencil new.png --size 8x8",
        0,
    );
    assert!(folder.path("link.png").is_symlink());
    assert_eq!(
        (mode("kept.png"), mode("new.png")),
        (0o640, mode("square.toml"))
    );

    let picture = fs::read(folder.path("kept.png")).unwrap();
    assert_eq!(
        folder.run("render square.toml -o - --size 8x8", 0).stdout,
        picture
    );
    folder.write("log", "first");
    let log = File::options()
        .append(true)
        .open(folder.path("log"))
        .unwrap();
    let mut command = folder.command("render square.toml -o /dev/fd/1 --size 8x8");
    assert!(command.stdout(log).status().unwrap().success());
    assert_eq!(
        fs::read(folder.path("log")).unwrap(),
        [b"first", &picture[..]].concat()
    );
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let folder = Folder::new();
    for (line, status) in [
        ("list", 0),
        ("plan square.toml", 0),
        ("plan square.toml --json", 0),
        ("completions zsh", 0),
        ("--help", 0),
        ("check square.toml gone.toml", 1),
    ] {
        let (_, closed) = std::io::pipe().unwrap();
        let mut command = folder.command(line);
        command.stdout(closed.try_clone().unwrap()).stderr(closed);
        assert_eq!(command.status().unwrap().code(), Some(status), "{line}");
    }
}

#[test]
fn names_from_files_stay_text() {
    let folder = Folder::new();
    folder.write(
        "named.toml",
        &SQUARE.replace("'square'", r#""a\u001b[2J\"b""#),
    );
    folder.write("wrong.toml", r#""a\u001b[2J" = 1"#);
    let plan = folder.stdout("plan named.toml");
    assert!(plan.contains("[2J") && !plan.contains('\u{1b}'), "{plan}");
    let json: serde_json::Value =
        serde_json::from_str(&folder.stdout("plan named.toml --json")).unwrap();
    assert!(
        json["steps"][0]["label"]
            .as_str()
            .unwrap()
            .contains("[2J\"b")
    );
    assert!(!folder.refusal("check wrong.toml", 1).contains('\u{1b}'));
}

#[test]
fn check_reports_on_every_file_without_a_driver() {
    let folder = Folder::new().with_frozen(&["wedge.obj"]);
    folder.write("bad.toml", "ambiant = 1");
    folder.write("empty.toml", "");
    let mut command = folder.command("check bad.toml square.toml empty.toml wedge.obj");
    let output = command
        .env("VK_ICD_FILENAMES", folder.path("none.json"))
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_eq!(
        text(&output.stdout),
        "square.toml: ok\nempty.toml: ok, with 1 warning\nwedge.obj: ok\n"
    );
    assert!(text(&output.stderr).starts_with("error: bad.toml, line 1: unknown key `ambiant`"));
}

#[test]
fn every_exported_demo_renders_as_it_does_in_the_gallery() {
    let folder = Folder::new();
    assert!(folder.stdout("--size 48x32").contains("gallery"));
    let demos = folder.demos();
    assert!(demos.iter().any(|name| name == "outline"));
    for name in demos {
        let written = folder.stdout(&format!("export {name} all/demos"));
        assert!(
            written
                .lines()
                .all(|path| Path::new(path).starts_with("all/demos") && !path.contains(".."))
        );
        folder.run(
            &format!("render all/demos/{name}.toml -o out.png --size 48x32"),
            0,
        );
        assert!(
            folder.image("out.png") == folder.image(&format!("gallery/{name}.png")),
            "{name}"
        );
    }
    assert_eq!(fs::read_dir(folder.path("all")).unwrap().count(), 1);
}

#[test]
fn export_overwrites_nothing() {
    let folder = Folder::new();
    folder.write("outline.toml", "mine");
    assert!(
        folder
            .refusal("export outline .", 1)
            .contains("overwrites nothing")
    );
    assert!(
        folder
            .refusal("export outlines new", 1)
            .contains("did you mean `outline`?")
    );
}

#[test]
fn set_wins_over_the_scene_which_wins_over_the_shader() {
    let folder =
        Folder::new().with_frozen(&["shader.toml", "Tint.shader", "checks.png", "wedge.obj"]);
    let drawn = |scene: &str| {
        folder.run(
            &format!("render {scene} -o c.png --stencil s.png --size 16x16"),
            0,
        );
        (
            middle(&folder.image("c.png")),
            middle(&folder.image("s.png"))[0],
        )
    };
    assert_eq!(drawn("Tint.shader"), ([255; 4], 1));
    assert_eq!(
        drawn("Tint.shader --set _Color=0,0,1 --set _Op=Invert"),
        (BLUE, 255)
    );
    assert_eq!(drawn("shader.toml"), ([255, 64, 0, 255], 7));
    assert_eq!(
        drawn("shader.toml --set _Ref=5 --set _Color=#ff0000"),
        (RED, 5)
    );
    assert!(
        folder
            .refusal("check shader.toml --set _Rfe=1", 1)
            .contains("did you mean `_Ref`?")
    );
    assert!(
        folder
            .stdout("plan Tint.shader --model wedge.obj")
            .contains("wedge")
    );
}

#[test]
#[ignore = "needs ../shared"]
fn shared_red_green_and_blue_all_show_on_the_default_stage() {
    let folder = Folder::new();
    let shaders = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/shaders");
    let files = ["Blue", "Green", "Red"].map(|name| shaders.join(format!("{name}.shader")));
    let mut command = folder.command("render -o out.png --size 128x128 --validate");
    assert!(command.args(files).status().unwrap().success());
    let picture = folder.image("out.png").to_rgba8();
    for color in [RED, [0, 255, 0, 255], BLUE] {
        let count = picture.pixels().filter(|pixel| pixel.0 == color).count();
        assert!(count > 100, "{count} pixels are {color:?}");
    }
}
