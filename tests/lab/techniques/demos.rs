//! The techniques' demos: the stencil values that their descriptions give, and the colours that follow.

use stencil_lab::{Plan, Scene, Size};

use self::Hue::{Blue, Coral, Gold, Grey, Teal};
use crate::support::raycast::{Camera, Lens, World};
use crate::support::{Gpu, Picture, byte};

/// Of the first step whose line in the plan has these words.
pub fn step_number(plan: &Plan, words: &str) -> usize {
    let text = plan.to_string();
    let line = text.lines().find(|line| line.contains(words));
    let line = line.unwrap_or_else(|| panic!("no \"{words}\" in\n{text}"));
    let mut numbers = line.split(|c: char| !c.is_ascii_digit());
    numbers.find_map(|digits| digits.parse().ok()).unwrap()
}

const SIZE: [u32; 2] = [320, 180];

struct Demo {
    plan: Plan,
    /// Only its camera, to find the pixel of a point.
    world: World,
    picture: Picture,
}

impl Demo {
    fn open(name: &str) -> Self {
        let file: toml::Table = source(name).parse().unwrap();
        let number = |value: &toml::Value| value.clone().try_into::<f64>().unwrap();
        let point = |key: &str| [0, 1, 2].map(|axis| number(&file["camera"][key][axis]));
        let camera = Camera {
            lens: Lens::Fov(number(&file["camera"]["fov"])),
            ..Camera::at(point("position"), point("target"))
        };
        let [width, height] = SIZE;
        let plan = Scene::demo(name)
            .unwrap()
            .plan(Size { width, height }, 0.0)
            .unwrap();
        Self {
            picture: Gpu::LAVAPIPE.render(&plan),
            world: World::new(camera, vec![], vec![]).sized(SIZE),
            plan,
        }
    }

    fn read<T, const N: usize>(
        &self,
        picture: &Picture,
        points: [[f64; 3]; N],
        read: fn(&Picture, u32, u32) -> T,
    ) -> [T; N] {
        points
            .map(|point| self.world.project(point.into()).as_uvec2())
            .map(|pixel| read(picture, pixel.x, pixel.y))
    }

    fn colors<const N: usize>(&self, points: [[f64; 3]; N]) -> [[u8; 3]; N] {
        self.read(&self.picture, points, Picture::rgb)
    }

    fn hues<const N: usize>(&self, points: [[f64; 3]; N]) -> [Hue; N] {
        self.colors(points).map(Hue::of)
    }

    fn stencil<const N: usize>(&self, points: [[f64; 3]; N]) -> [u8; N] {
        self.read(&self.picture, points, Picture::stencil)
    }

    fn stencil_after<const N: usize>(&self, step: usize, points: [[f64; 3]; N]) -> [u8; N] {
        let mut plan = self.plan.clone();
        plan.truncate(step);
        self.read(&Gpu::LAVAPIPE.render(&plan), points, Picture::stencil)
    }

    fn step(&self, words: &str) -> usize {
        step_number(&self.plan, words)
    }
}

fn source(name: &str) -> String {
    std::fs::read_to_string(format!(
        "{}/assets/demos/{name}.toml",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

/// The demos' palette, told apart under any of their lights.
#[derive(Debug, PartialEq)]
enum Hue {
    Coral,
    Gold,
    Teal,
    Blue,
    Grey,
}

impl Hue {
    fn of(color: [u8; 3]) -> Self {
        let [r, g, b] = color.map(f64::from);
        match () {
            () if r > 1.55 * g => Coral,
            () if g > 1.6 * b => Gold,
            () if g > 1.4 * r && g > 0.7 * b => Teal,
            () if b > 1.35 * g => Blue,
            () => Grey,
        }
    }
}

#[test]
fn csg_shows_each_operand_in_its_colour_and_leaves_the_stencil_alone() {
    let demo = Demo::open("csg");
    // On the die's left face, in its hole, on its rounded edge, and in the statue's bite.
    let points = [
        [-0.72, 1.74, 0.75],
        [-0.72, 1.12, 0.75],
        [-0.26, 1.12, 1.4],
        [-2.2, 0.8, 0.25],
    ];
    assert_eq!(demo.hues(points), [Coral, Teal, Grey, Coral]);
    assert_eq!(demo.stencil(points), [0; 4]);
}

#[test]
fn cross_section_counts_the_wall_of_the_valve_and_not_its_bore() {
    let demo = Demo::open("cross-section");
    let (wall, bore) = ([-0.4, 1.78, 0.0], [-1.7, 1.0, 0.0]);
    assert_eq!(
        demo.stencil_after(
            demo.step("valve: count the winding of the cut"),
            [wall, bore]
        ),
        [1, 0]
    );
    let (inlet, seat, disc) = ([1.0, 1.6, 0.0], [0.55, 1.44, 0.0], [0.2, 1.3, 0.0]);
    assert_eq!(
        demo.hues([wall, inlet, seat, disc]),
        [Blue, Teal, Coral, Gold]
    );
    assert_eq!(demo.stencil([wall, inlet, disc]), [0; 3]);
}

#[test]
fn intersection_marks_and_tints_only_the_shared_space() {
    let demo = Demo::open("intersection");
    let points = [[2.5, 0.95, 0.3], [2.5, 1.6, 0.35], [2.1, 0.2, 0.5]];
    assert_eq!(
        demo.stencil_after(demo.step("cube meets ball > colour the marked") - 1, points),
        [1, 0, 0]
    );
    assert_eq!(demo.hues(points), [Coral, Gold, Blue]);
}

#[test]
fn decals_mark_the_ground_where_it_shows() {
    let demo = Demo::open("decals");
    let (pad, statue, dash) = ([0.95, 0.0, 1.75], [0.0, 0.2, 1.3], [0.0, 0.0, -3.0]);
    assert_eq!(
        demo.stencil_after(demo.step("pad: lay it on the mark"), [pad, statue]),
        [1, 0]
    );
    assert_eq!(demo.hues([pad, statue, dash]), [Teal, Coral, Gold]);
    assert_eq!(demo.stencil([pad, dash]), [0, 0]);
}

#[test]
fn composite_has_daylight_where_bit_7_is_clear() {
    let demo = Demo::open("composite");
    let sky = [[1.2, 2.1, 0.8], [-1.6, 2.3, 0.8]];
    assert_eq!(
        demo.stencil_after(demo.step("open the marked pixels"), sky),
        [0, 128]
    );
    assert_eq!(
        demo.colors(sky),
        [[0.55, 0.8, 0.95], [0.12, 0.13, 0.22]].map(|color| color.map(byte))
    );
}

#[test]
fn transitions_has_opened_two_fifths_and_shows_the_second_set_there() {
    let Demo { picture, world, .. } = Demo::open("transitions");
    let is_open = |&(x, y): &(u32, u32)| picture.stencil(x, y) < 128;
    let share = picture.pixels().filter(is_open).count() as f64 / picture.pixels().count() as f64;
    assert!((share - 0.4).abs() < 0.04, "{share}");
    // Below its highlight.
    let ball = world.project([2.0, 0.45, 0.9].into());
    for pixel in picture
        .pixels()
        .filter(|&(x, y)| ball.distance([x, y].map(f64::from).into()) < 9.0)
    {
        assert_eq!(
            Hue::of(picture.rgb(pixel.0, pixel.1)),
            if is_open(&pixel) { Teal } else { Blue }
        );
    }
}

#[test]
fn silhouettes_mark_what_shows_and_tint_the_rest() {
    let demo = Demo::open("silhouettes");
    let (head, hidden, tower) = ([0.0, 1.7, -0.3], [0.0, 0.6, -0.3], [-2.15, 0.8, 0.0]);
    assert_eq!(
        demo.stencil_after(demo.step("statue: silhouette"), [head, hidden]),
        [1, 0]
    );
    assert_eq!(demo.hues([head, hidden]), [Grey, Teal]);
    assert_eq!(demo.colors([tower]), [[0xf2, 0x76, 0x5a]]);
}

#[test]
fn paths_wind_twice_round_the_middle_of_a_star() {
    let demo = Demo::open("paths");
    let [top, bottom] = [2.42, 0.9].map(|y| [0.0, 0.35].map(|up| [-2.28, y + up, 0.0]));
    // The points go clockwise, so the count goes down from 0.
    assert_eq!(
        demo.stencil_after(demo.step("nonzero star: count the winding"), top),
        [254, 255]
    );
    assert_eq!(
        demo.stencil_after(demo.step("evenodd star: count the winding"), bottom),
        [0, 1]
    );
    assert_eq!(demo.hues(top), [Gold, Gold]);
    assert!(demo.hues(bottom)[0] != Gold && demo.hues(bottom)[1] == Gold);
}

#[test]
fn deferred_has_a_hundred_lights_and_the_forward_paths_picture() {
    let demo = Demo::open("deferred");
    assert_eq!(
        demo.stencil([[0.0, 0.0, 2.0], [0.0, 0.8, 0.0]]),
        [64, 64 + 16]
    );
    let mut file: toml::Table = source("deferred").parse().unwrap();
    assert_eq!(file["light"].as_array().unwrap().len(), 100);
    file["path"] = "forward".into();
    let forward = Gpu::LAVAPIPE.draw(&file.to_string().replace("../", "assets/"), SIZE);
    demo.picture
        .assert_matches("deferred demo", 2, 0.001, |x, y| Some(forward.rgb(x, y)));
}
