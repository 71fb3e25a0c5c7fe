//! Editing, saving, opening and walking, in the real window.

use std::fs;

use super::desktop::Desktop;
use super::{
    ARGUMENTS, MIDDLE, PICTURE, SCENE, VEIL_FOLD, VEIL_REFERENCE, opened, shows, shows_as_if,
};
use crate::support::Gpu;

const BLOCK: &str =
    "v -1 -1 -1\nv 1 -1 -1\nv 1 1 -1\nv -1 1 -1\nv -1 -1 1\nv 1 -1 1\nv 1 1 1\nv -1 1 1
f 1 4 3 2\nf 5 6 7 8\nf 1 2 6 5\nf 4 8 7 3\nf 1 5 8 4\nf 2 3 7 6\n";

// These are places in a window whose picture is 700x600.
const CENTER: [u32; 2] = [690, 300];
const OUTLINE: [u32; 2] = [19, 469];
const ADD_SECTION: [u32; 2] = [215, 469];

fn saved(desktop: &Desktop, name: &str) -> String {
    fs::read_to_string(desktop.path(name)).unwrap_or_default()
}

fn until_titled(desktop: &mut Desktop, name: &str) {
    let title = format!("{name} - Stencil Lab");
    desktop.until(&format!("the title {name}"), |desktop| {
        desktop.title() == title
    });
}

/// Gives the veil the reference 0.
fn edit_the_veil(desktop: &mut Desktop) -> String {
    desktop.click(VEIL_FOLD);
    desktop.click(VEIL_REFERENCE);
    desktop.act("key 0 Return");
    until_titled(desktop, "scene.toml*");
    SCENE.replace("ref = 9, comp", "ref = 0, comp")
}

#[test]
fn a_model_is_cut_outlined_and_saved_and_render_gives_the_same_picture() {
    let mut desktop = Desktop::new(Gpu::LAVAPIPE);
    desktop.write("block.obj", BLOCK);
    desktop.open("view block.obj --size 700x600");
    let bare = desktop.rendered("block.obj --size 700x600");
    desktop.until_it_shows("the model", PICTURE, &bare);
    desktop.act("key o");
    for place in [CENTER, OUTLINE] {
        desktop.click(place);
    }
    until_titled(&mut desktop, "block.obj*");
    desktop.click(ADD_SECTION);
    desktop.until("the plane's handle", |desktop| {
        desktop.look(CENTER, [1, 1])[(0, 0)].0 == [255; 3]
            && desktop.look([20, 232], [1, 1])[(0, 0)].0 == [40, 88, 150]
    });
    desktop.drag(1, CENTER, [-8, 9]);
    desktop.drag(1, [380, 40], [30, 0]);
    desktop.act("key ctrl+s");
    desktop.until("the dialogue", |desktop| {
        desktop.look([20, 232], [1, 1])[(0, 0)].0 != [40, 88, 150]
    });
    desktop.act("key Return");
    until_titled(&mut desktop, "block.toml");

    let file: toml::Table = saved(&desktop, "block.toml").parse().unwrap();
    let block = &file["object"][1];
    assert_eq!(
        (block["mesh"].as_str(), block["outline"].as_bool()),
        (Some("block.obj"), Some(true))
    );
    assert!(
        (0.02..0.4).contains(&block["section"]["point"][2].as_float().unwrap()),
        "{block}"
    );
    assert!(file["camera"]["position"][0].as_float().unwrap() < 0.5);
    desktop.act("key F1");
    let picture = desktop.rendered("block.toml --size 700x600");
    desktop.until_it_shows("what was saved", PICTURE, &picture);
    desktop.quit();
}

#[test]
fn edits_outlive_a_reload_and_are_asked_about_before_they_would_go() {
    let mut desktop = opened(Gpu::LAVAPIPE);
    let edited = edit_the_veil(&mut desktop);
    desktop.act("key F5");
    // The question dims the picture.
    let is_asking = |desktop: &Desktop| desktop.look([650, 5], [1, 1])[(0, 0)].0[2] < 150;
    for key in ["Right", "q"] {
        shows_as_if(&mut desktop, "the edit", &edited);
        desktop.act(format_args!("key {key}"));
        desktop.until("the question", is_asking);
        desktop.act("key Escape");
    }
    shows_as_if(&mut desktop, "the edit still", &edited);

    // Another program's change is not overwritten unasked.
    let theirs = format!("# Theirs.{SCENE}");
    desktop.write("scene.toml", &theirs);
    desktop.until("the warning", |desktop| {
        desktop
            .look([12, 400], [300, 60])
            .pixels()
            .any(|it| it.0[0] > 200 && it.0[2] < 110)
    });
    assert_eq!(saved(&desktop, "scene.toml"), theirs);
    desktop.act("key q");
    desktop.until("the question again", is_asking);
    desktop.act("key Return");
    desktop.ends_with(0);
    assert_eq!(saved(&desktop, "scene.toml"), edited);
}

#[test]
fn a_window_that_is_destroyed_leaves_its_edits_in_a_file() {
    let mut desktop = opened(Gpu::LAVAPIPE);
    let edited = edit_the_veil(&mut desktop);
    desktop.act("windowclose WINDOW");
    desktop.ends_with(1);
    assert_eq!(
        [
            saved(&desktop, "scene.toml"),
            saved(&desktop, "scene-unsaved-1.toml")
        ],
        [SCENE, &edited]
    );
}

#[cfg(unix)]
#[test]
fn ctrl_c_in_the_terminal_leaves_the_edits_in_a_file() {
    use std::os::unix::process::ExitStatusExt;
    let mut desktop = opened(Gpu::LAVAPIPE);
    let edited = edit_the_veil(&mut desktop);
    desktop.program().signal(libc::SIGINT);
    assert_eq!(desktop.program().ended().signal(), Some(libc::SIGINT));
    let output = desktop.output();
    assert!(
        output.ends_with("Saved scene-unsaved-1.toml\ninterrupted\n"),
        "{output}"
    );
    assert_eq!(saved(&desktop, "scene.toml"), SCENE);
    assert_eq!(saved(&desktop, "scene-unsaved-1.toml"), edited);
}

#[test]
fn the_users_file_is_one_key_back_from_the_demos_and_another_opens_by_name() {
    let mut desktop = opened(Gpu::LAVAPIPE);
    desktop.act("key Left");
    desktop.until("a demo", |desktop| {
        !desktop.title().starts_with("scene.toml")
    });
    desktop.act("key Right");
    shows(&mut desktop, "the user's scene again", "");
    desktop.write("b.obj", BLOCK);
    desktop.act("key ctrl+o");
    desktop.until("the dialogue", |desktop| {
        desktop.look([650, 5], [1, 1])[(0, 0)].0[2] < 150
    });
    desktop.act("key b period o b j Return");
    until_titled(&mut desktop, "b.obj");
    // The latest file is first in the File menu, under its commands.
    desktop.click([30, 23]);
    desktop.click([60, 219]);
    until_titled(&mut desktop, "scene.toml");
    desktop.quit();
}

#[test]
fn walking_takes_the_camera_through_a_portal() {
    let mut desktop = Desktop::new(Gpu::LAVAPIPE);
    desktop.write("scene.toml", "camera = { position = [0, 0, 0.3], target = [0, 0, -3] }
        object = [{ name = 'here', mesh = 'quad', portal = { to = 'there' } }, { name = 'there', mesh = 'quad', position = [50, 0, 0], rotation = [0, 180, 0] }]");
    desktop.open(&format!("view {ARGUMENTS}"));
    desktop.act(format_args!(
        "mousemove {} {} keydown w",
        MIDDLE[0], MIDDLE[1]
    ));
    let x = |desktop: &Desktop| {
        desktop.act("keyup w key ctrl+s keydown w sleep 0.3");
        let file: toml::Table = saved(desktop, "scene.toml").parse().unwrap();
        file["camera"]["position"][0]
            .to_string()
            .parse::<f64>()
            .unwrap()
    };
    desktop.until("the far side", |desktop| (x(desktop) - 50.0).abs() < 0.01);
    desktop.act("keyup w key ctrl+q");
    desktop.ends_with(0);
}
