//! The real window under Xvfb, driven by real mouse and key events, and validated throughout.
//!
//! What is on the screen is compared, pixel for pixel, with what `render` writes.

pub mod desktop;
mod editing;
#[cfg(target_os = "linux")]
mod wayland;

use std::fs;

use image::{Rgb, RgbImage};

use self::desktop::Desktop;
use crate::support::{Gpu, binary};

/// A red square, 100 pixels across in a picture 400 high, writes 9. A green veil passes only there.
const SCENE: &str = "
background = [0.1, 0.3, 0.7]
camera = { position = [0, 0, 4], target = [0, 0, 0], ortho_height = 4 }
object = [
    { name = 'square', mesh = 'quad', material = 'mark' },
    { name = 'veil', mesh = 'quad', material = 'veil', position = [0.5, 0, 0.5], scale = [1, 2, 1] },
]
material.mark.pass = [{ program = 'unlit', color = [1, 0, 0], stencil = { ref = 9, pass = 'replace' } }]
material.veil = { queue = 2001, pass = [{ program = 'unlit', color = [0, 1, 0], stencil = { ref = 9, comp = 'equal' } }] }
";
const ARGUMENTS: &str = "scene.toml --size 320x400";
const SIZE: [u32; 2] = [320, 400];
const RED: Rgb<u8> = Rgb([255, 0, 0]);

// Places in the window.
const PICTURE: [u32; 2] = [340, 0];
const MIDDLE: [u32; 2] = [500, 200];
const NEXT_DEMO: [u32; 2] = [313, 23];
const STENCIL_VIEW: [u32; 2] = [168, 70];
const COLOR_VIEW: [u32; 2] = [42, 70];
const SCENE_PAGE: [u32; 2] = [50, 112];
const STEPS_PAGE: [u32; 2] = [168, 112];
const STEP_REFERENCE: [u32; 2] = [55, 221];
const VEIL_FOLD: [u32; 2] = [40, 270];
const VEIL_REFERENCE: [u32; 2] = [73, 295];
const SLIDER_START: [u32; 2] = [422, 420];
const STATUS_LINE: [u32; 2] = [345, 436];

fn opened(gpu: Gpu) -> Desktop {
    let mut desktop = Desktop::new(gpu);
    desktop.write("scene.toml", SCENE);
    desktop.open(&format!("view {ARGUMENTS}"));
    shows(&mut desktop, "the scene", "");
    desktop
}

/// Waits for the picture that `render` gives with these further flags.
#[track_caller]
fn shows(desktop: &mut Desktop, what: &str, flags: &str) {
    let picture = desktop.rendered(&format!("{ARGUMENTS} {flags}"));
    desktop.until_it_shows(what, PICTURE, &picture);
}

#[track_caller]
fn shows_as_if(desktop: &mut Desktop, what: &str, scene: &str) {
    desktop.write("other.toml", scene);
    let picture = desktop.rendered("other.toml --size 320x400");
    desktop.until_it_shows(what, PICTURE, &picture);
}

/// The left, top, right and bottom of what is red in the picture.
fn red_part(desktop: &Desktop) -> Option<[u32; 4]> {
    let picture = desktop.look(PICTURE, SIZE);
    let red = picture.enumerate_pixels().filter(|pixel| *pixel.2 == RED);
    red.map(|(x, y, _)| [x, y, x + 1, y + 1]).reduce(|a, b| {
        [
            a[0].min(b[0]),
            a[1].min(b[1]),
            a[2].max(b[2]),
            a[3].max(b[3]),
        ]
    })
}

#[test]
fn it_resizes_hides_changes_demo_and_closes_on_both_drivers() {
    for gpu in [Gpu::LAVAPIPE.msaa(), Gpu::SWIFTSHADER] {
        let mut desktop = opened(gpu);
        desktop.act("windowsize WINDOW 1 1 windowsize WINDOW 900 300 windowsize WINDOW 597 371");
        let resized = desktop.rendered("scene.toml --size 257x305");
        desktop.until_it_shows("a resized picture", PICTURE, &resized);

        desktop.act("windowunmap --sync WINDOW");
        desktop.until("no window", |desktop| red_part(desktop).is_none());
        desktop.act("windowmap --sync WINDOW windowfocus --sync WINDOW");
        desktop.until_it_shows("the window again", PICTURE, &resized);

        let list = String::from_utf8(binary().arg("list").output().unwrap().stdout).unwrap();
        let demos: Vec<_> = list
            .lines()
            .filter_map(|line| line.split(' ').next())
            .collect();
        let is_on = |demo: &str| {
            let title = format!("{demo} (paused) - Stencil Lab");
            move |desktop: &Desktop| desktop.title() == title
        };
        desktop.act("key space Right");
        desktop.until("the first demo", is_on(demos[0]));
        desktop.click(NEXT_DEMO);
        desktop.until("the second demo", is_on(demos[1]));
        desktop.act("key Left");
        let first = desktop.rendered(&format!("{} --size 257x305", demos[0]));
        desktop.until_it_shows("the first demo again", PICTURE, &first);
        desktop.quit();
    }
}

#[test]
fn the_mouse_orbits_pans_and_zooms() {
    let mut desktop = opened(Gpu::LAVAPIPE);
    assert_eq!(red_part(&desktop), Some([110, 150, 160, 250]));
    desktop.drag(3, MIDDLE, [-40, 30]);
    desktop.until("a pan", |desktop| {
        red_part(desktop) == Some([70, 180, 120, 280])
    });
    desktop.act("key r");
    shows(&mut desktop, "the camera at home", "");

    // A quarter of the picture's height is 45 degrees, at which 100 pixels become 71.
    desktop.drag(1, MIDDLE, [0, 100]);
    desktop.until("an orbit", |desktop| {
        red_part(desktop).is_some_and(|red| (red[1], red[3]) == (165, 235))
    });
    desktop.act("key r click 4 click 4");
    desktop.until("a zoom", |desktop| {
        red_part(desktop).is_some_and(|red| red[3] - red[1] > 110)
    });
    desktop.quit();
}

#[test]
fn views_and_steps_give_the_pictures_of_render() {
    for gpu in Gpu::DRIVERS {
        let mut desktop = opened(gpu);
        desktop.click(STENCIL_VIEW);
        shows(&mut desktop, "the stencil", "--view stencil --no-legend");
        for (keys, view) in [("2", "depth"), ("4", "overlay"), ("5 5 5 5", "bit3")] {
            desktop.act(format_args!("key {keys}"));
            shows(&mut desktop, view, &format!("--view {view} --no-legend"));
        }
        desktop.click(COLOR_VIEW);
        desktop.click(SLIDER_START);
        shows(&mut desktop, "no step", "--stop-after 0");
        desktop.act("key Down");
        shows(&mut desktop, "one step", "--stop-after 1");
        desktop.act("key End");
        shows(&mut desktop, "every step", "");
        desktop.quit();
    }
}

#[test]
fn the_panel_changes_the_stencil_state_of_a_step_and_of_a_material() {
    let mut desktop = opened(Gpu::LAVAPIPE);
    let with_reference = |value| SCENE.replace("ref = 9, comp", &format!("ref = {value}, comp"));
    let type_into = |desktop: &mut Desktop, field: [u32; 2], keys: &str| {
        desktop.click(field);
        desktop.act(format_args!("key {keys} Return"));
    };
    desktop.click(SCENE_PAGE);
    desktop.click(VEIL_FOLD);
    type_into(&mut desktop, VEIL_REFERENCE, "0");
    shows_as_if(&mut desktop, "an edited material", &with_reference(0));
    desktop.act("key ctrl+z");
    shows(&mut desktop, "the file's material", "");

    desktop.click(STEPS_PAGE);
    // Typed into a field, these are no keys for views.
    type_into(&mut desktop, STEP_REFERENCE, "2 3");
    shows_as_if(&mut desktop, "an edited step", &with_reference(23));
    desktop.quit();
}

#[test]
fn the_cursor_reads_the_stencil_and_a_click_explains_it() {
    let mut desktop = opened(Gpu::LAVAPIPE);
    desktop.act("key 3");
    let false_colors = desktop.rendered(&format!("{ARGUMENTS} --view stencil --no-legend"));
    desktop.until_it_shows("the stencil", PICTURE, &false_colors);
    desktop.act("key 1");
    // The two pixels lie either side of the square's edge.
    for x in [109, 110] {
        desktop.act(format_args!("mousemove {} 200", PICTURE[0] + x));
        desktop.until("the value's swatch", |desktop| {
            let line = desktop.look(STATUS_LINE, [24, 24]);
            line.pixels()
                .filter(|&&pixel| pixel == false_colors[(x, 200)])
                .count()
                > 50
        });
    }
    desktop.click([PICTURE[0] + 170, 210]);
    let history = desktop.headless(&format!("explain {ARGUMENTS} --pixel 170,210"));
    assert!(history.contains("ref 9 equal buffer 9"), "{history}");
    desktop.until("the history", |desktop| desktop.output().contains(&history));
    desktop.quit();
}

#[test]
fn a_save_reloads_and_a_broken_one_keeps_the_picture_and_the_camera() {
    let mut desktop = opened(Gpu::LAVAPIPE);
    desktop.drag(3, MIDDLE, [-100, 0]);
    let panned = |scene: &str| {
        scene.replace(
            "[0, 0, 4], target = [0, 0, 0]",
            "[1, 0, 4], target = [1, 0, 0]",
        )
    };
    shows_as_if(&mut desktop, "a pan", &panned(SCENE));

    let before = desktop.look(PICTURE, SIZE);
    let lower =
        |picture: &RgbImage| image::imageops::crop_imm(picture, 0, 140, 320, 260).to_image();
    desktop.write("scene.toml", &SCENE.replace("background", "backgrund"));
    desktop.until("the error", |desktop| {
        let now = desktop.look(PICTURE, SIZE);
        desktop.output().contains("backgrund") && now != before && lower(&now) == lower(&before)
    });

    // Twice by renaming, since that is what ends a watch on a file.
    for blue in ["0.2]", "0.4]"] {
        let scene = SCENE.replace("0.7]", blue);
        desktop.write("scene.toml~", &scene);
        fs::rename(desktop.path("scene.toml~"), desktop.path("scene.toml")).unwrap();
        shows_as_if(&mut desktop, "the mended scene", &panned(&scene));
    }
    desktop.quit();
}

#[test]
fn saving_a_model_a_texture_or_a_shader_reloads_it() {
    let mut desktop = Desktop::new(Gpu::LAVAPIPE);
    let model = |top| format!("v 0 0 0\nv 1 0 0\nv 0 {top} 0\nf 1 2 3\n");
    let shader = |color| format!("Shader \"S\" {{ SubShader {{ Pass {{ Color ({color},1) }} }} }}");
    let paint = |desktop: &Desktop, color| {
        RgbImage::from_pixel(2, 2, Rgb(color))
            .save(desktop.path("parts/a.png"))
            .unwrap()
    };
    desktop.write("scene.toml", SCENE);
    desktop.open(&format!("view {ARGUMENTS}"));
    desktop.write(
        "scene.toml",
        "camera = { position = [0, 0, 4], target = [0, 0, 0], ortho_height = 4 }
         material.s.shader = 'parts/a.shader'
         object = [{ mesh = 'parts/a.obj', material = 's' }, { mesh = 'quad', position = [-1, -1, 0], unlit = true, texture = 'parts/a.png' }]",
    );
    desktop.until("a missing file", |desktop| {
        desktop.output().contains("parts/a.")
    });
    fs::create_dir(desktop.path("parts")).unwrap();
    desktop.write("parts/a.obj", &model(1.0));
    desktop.write("parts/a.shader", &shader("1,0,0"));
    paint(&desktop, [0, 200, 0]);
    shows(&mut desktop, "files that came late", "");

    type Change<'a> = &'a dyn Fn(&Desktop);
    let changes: [(&str, Change); 3] = [
        ("a model", &|desktop| {
            desktop.write("parts/a.obj", &model(1.5))
        }),
        ("a shader", &|desktop| {
            desktop.write("parts/a.shader", &shader("1,1,0"))
        }),
        ("a texture", &|desktop| paint(desktop, [0, 0, 200])),
    ];
    for (what, change) in changes {
        let before = desktop.look(PICTURE, SIZE);
        change(&desktop);
        shows(&mut desktop, what, "");
        assert!(desktop.look(PICTURE, SIZE) != before, "{what}");
    }
    desktop.quit();
}

#[test]
fn a_screenshot_has_no_panel_and_overwrites_nothing() {
    let mut desktop = opened(Gpu::LAVAPIPE);
    desktop.write("scene-1.png", "mine");
    for (keys, name, view) in [
        ("s", "scene-2.png", "color"),
        ("3 s", "scene-3.png", "stencil"),
    ] {
        desktop.act(format_args!("key {keys}"));
        desktop.until("a screenshot", |desktop| desktop.output().contains(name));
        let saved = image::open(desktop.path(name)).unwrap().into_rgb8();
        assert!(
            saved == desktop.rendered(&format!("{ARGUMENTS} --view {view}")),
            "{view}"
        );
    }
    assert_eq!(fs::read(desktop.path("scene-1.png")).unwrap(), b"mine");
    desktop.act("key c");
    desktop.until("advice", |desktop| desktop.output().contains("--capture"));
    desktop.quit();
}

#[test]
fn a_dense_display_gets_a_pixel_for_each_of_its_own() {
    let mut desktop = Desktop::new(Gpu::LAVAPIPE);
    desktop.scale = 1.5;
    desktop.write("scene.toml", SCENE);
    desktop.open(&format!("view {ARGUMENTS}"));
    desktop.until_it_shows(
        "a dense picture",
        [510, 0],
        &desktop.rendered("scene.toml --size 480x600"),
    );
    desktop.click([510 + 241, 302]);
    desktop.until("its pixel", |desktop| {
        desktop.output().contains("Pixel 241,302 ")
    });
    desktop.act("key h");
    desktop.until_it_shows(
        "no panel",
        [0, 0],
        &desktop.rendered("scene.toml --size 990x699"),
    );
    desktop.quit();
}

#[test]
fn no_arguments_open_the_first_demo_and_frames_end_a_run() {
    let mut desktop = Desktop::new(Gpu::LAVAPIPE);
    desktop.open("--size 64x48");
    assert_eq!(desktop.title(), "outline - Stencil Lab");
    desktop.quit();
    assert!(!desktop.path("gallery").exists());
    desktop.start("view outline --size 64x48 --frames 3");
    desktop.ends_with(0);
}

#[test]
fn renderdoc_captures_the_first_frame_and_then_on_a_key() {
    let mut desktop = Desktop::new(Gpu::LAVAPIPE);
    desktop.write("scene.toml", SCENE);
    desktop.open(&format!("view {ARGUMENTS} --capture frame.rdc"));
    desktop.act("key c");
    desktop.until("a second capture", |desktop| {
        desktop.output().contains("frame-1.rdc")
    });
    for name in ["frame.rdc", "frame-1.rdc"] {
        assert!(fs::read(desktop.path(name)).unwrap().starts_with(b"RDOC"));
    }
    desktop.quit();
}

#[test]
fn a_lost_window_or_display_ends_the_run_with_a_message() {
    let mut desktop = opened(Gpu::LAVAPIPE);
    desktop.act("windowclose WINDOW");
    desktop.ends_with(1);
    assert!(
        desktop.output().contains("surface was lost"),
        "{}",
        desktop.output()
    );

    desktop.open("view outline --size 64x48");
    desktop.end_server();
    desktop.ends_with(1);
    assert!(!desktop.output().is_empty());
}

#[test]
fn with_no_display_view_fails_and_no_arguments_render_the_gallery() {
    let folder = tempfile::tempdir().unwrap();
    for (line, status) in [("view outline", 1), ("--size 8x8", 0)] {
        let output = binary()
            .args(line.split(' '))
            .current_dir(&folder)
            .output()
            .unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(status), "{message}");
        assert!(
            message.contains("no display") && !message.contains(".rs"),
            "{message}"
        );
        assert_eq!(
            folder.path().join("gallery/outline.png").exists(),
            status == 0
        );
    }
}

#[test]
fn the_window_tells_of_a_partner_and_of_a_shader_that_does_not_show() {
    let mut desktop = Desktop::new(Gpu::LAVAPIPE);
    let shader = |test| {
        format!(
            "Shader \"S\" {{ SubShader {{ Pass {{ Color (1,0,0,1) Stencil {{ Ref 1 Comp {test} }} }} }} }}"
        )
    };
    desktop.write("a.shader", &shader("Equal"));
    desktop.open("view a.shader --size 320x200");
    desktop.until("a note", |desktop| {
        desktop.output().contains("added a mask")
    });
    assert!(!desktop.output().contains("nothing of"));
    desktop.write("a.shader", &shader("Never"));
    desktop.until("a reason", |desktop| {
        desktop.output().contains("failed the stencil test")
    });
    desktop.quit();
}
