//! The stencil test against a model written from the Vulkan specification, bit for bit.

use std::collections::HashSet;

use fastrand::Rng;

use crate::support::{Board, Gpu};

pub const COMPARISONS: [&str; 8] = [
    "never", "less", "equal", "lequal", "greater", "notequal", "gequal", "always",
];
pub const OPERATIONS: [&str; 8] = [
    "keep", "zero", "replace", "incrsat", "decrsat", "invert", "incrwrap", "decrwrap",
];

pub fn holds<T: PartialOrd>(comparison: &str, new: T, stored: T) -> bool {
    match comparison {
        "never" => false,
        "less" => new < stored,
        "equal" => new == stored,
        "lequal" => new <= stored,
        "greater" => new > stored,
        "notequal" => new != stored,
        "gequal" => new >= stored,
        "always" => true,
        _ => unreachable!(),
    }
}

fn operate(operation: &str, stored: u8, reference: u8) -> u8 {
    match operation {
        "keep" => stored,
        "zero" => 0,
        "replace" => reference,
        "incrsat" => stored.saturating_add(1),
        "decrsat" => stored.saturating_sub(1),
        "invert" => !stored,
        "incrwrap" => stored.wrapping_add(1),
        "decrwrap" => stored.wrapping_sub(1),
        _ => unreachable!(),
    }
}

const OUTCOMES: [&str; 3] = ["fail", "zfail", "pass"];

#[derive(Clone, Copy, Debug)]
struct Face {
    comparison: &'static str,
    /// In the order of [`OUTCOMES`].
    operations: [&'static str; 3],
}

impl Face {
    /// Over 64 numbers, each comparison meets each operation at each outcome.
    fn numbered(number: usize) -> Self {
        Self {
            comparison: COMPARISONS[number / 8 % 8],
            operations: [0, 3, 5].map(|shift| OPERATIONS[(number + shift) % 8]),
        }
    }

    fn toml(self) -> String {
        let (comp, [fail, zfail, pass]) = (self.comparison, self.operations);
        format!("{{ comp = '{comp}', fail = '{fail}', zfail = '{zfail}', pass = '{pass}' }}")
    }
}

/// One row of the picture, drawn over every stored value.
#[derive(Clone, Copy, Debug)]
struct Row {
    faces: [Face; 2],
    reference: u8,
    read_mask: u8,
    write_mask: u8,
    shows_back: bool,
    hidden: bool,
    mirrored: bool,
}

impl Row {
    fn all(rng: &mut Rng) -> Vec<Self> {
        let row = |index: usize| {
            let (number, whole_masks) = (index / 16, index % 16 < 4);
            let mut mask = || if whole_masks { 255 } else { rng.u8(..) };
            Self {
                faces: [number, number + 26].map(Face::numbered),
                read_mask: mask(),
                write_mask: mask(),
                reference: if whole_masks {
                    rng.u8(1..255)
                } else {
                    rng.u8(..)
                },
                shows_back: index & 1 != 0,
                hidden: index & 2 != 0,
                mirrored: rng.bool(),
            }
        };
        (0..64 * 16).map(row).collect()
    }

    fn draw(&self, board: &mut Board, y: u32) {
        let sign = |negative| if negative { -1.0 } else { 1.0 };
        let [front, back] = self.faces.map(Face::toml);
        let pass = format!(
            "cull = 'off', color = [1, 1, 1], stencil = {{ ref = {}, read_mask = {}, write_mask = {}, front = {front}, back = {back} }}",
            self.reference, self.read_mask, self.write_mask
        );
        board.posed(
            [0, y, 256, 1],
            sign(self.hidden),
            [sign(self.mirrored), 1.0, sign(self.shows_back)],
            &pass,
        );
    }

    fn face(&self) -> Face {
        self.faces[usize::from(self.shows_back)]
    }

    /// The outcome's index, and the new value.
    fn model(&self, stored: u8) -> (usize, u8) {
        let passes = holds(
            self.face().comparison,
            self.reference & self.read_mask,
            stored & self.read_mask,
        );
        let outcome = if passes {
            2 - usize::from(self.hidden)
        } else {
            0
        };
        let result = operate(self.face().operations[outcome], stored, self.reference);
        (
            outcome,
            result & self.write_mask | stored & !self.write_mask,
        )
    }
}

/// A wall at z = 0, whose column x holds the stencil value x.
fn ramp(height: u32) -> Board {
    let mut board = Board::new([256, height]);
    for x in 0..256 {
        board.rect(
            [x, 0, 1, height],
            0.0,
            &format!("color_mask = '', stencil = {{ ref = {x}, pass = 'replace' }}"),
        );
    }
    board
}

#[test]
fn every_comparison_operation_outcome_and_face_equals_the_model() {
    for (seed, gpu) in (0..).zip(Gpu::ALL) {
        let rows = Row::all(&mut Rng::with_seed(seed));
        let mut board = ramp(rows.len() as u32);
        (0..)
            .zip(&rows)
            .for_each(|(y, row)| row.draw(&mut board, y));
        let picture = board.draw(gpu, "");

        let mut exercised = HashSet::new();
        for (x, y) in picture.pixels() {
            let row = rows[y as usize];
            let (outcome, value) = row.model(x as u8);
            let color = if OUTCOMES[outcome] == "pass" {
                [255; 3]
            } else {
                [0; 3]
            };
            assert_eq!(
                (picture.stencil(x, y), picture.rgb(x, y)),
                (value, color),
                "{gpu}, over {x}: {row:?}"
            );
            exercised.insert((
                row.face().comparison,
                row.face().operations[outcome],
                outcome,
                row.shows_back,
            ));
        }
        // `never` has one outcome, `always` two, and the other six have all three.
        assert_eq!(exercised.len(), (1 + 2 + 6 * 3) * OPERATIONS.len() * 2);
    }
}

#[test]
fn a_scene_of_only_materials_owns_all_eight_bits_even_with_shadows() {
    let mut board = ramp(4);
    board.rect([0, 0, 256, 2], 1.0, "stencil = { pass = 'invert' }");
    let shadowed_wall = "
        light = [{ direction = [1, 0, -1] }, { position = [128, -2, 50], radius = 1, samples = 3 },
                 { direction = [-1, 0, -1], shadows = 'planar' }]
        clear_stencil = 200
        [[object]]
        mesh = 'quad'
        position = [128, -5, 0.5]
        scale = [256, 4, 1]
        color = [0.4, 0.4, 0.4]
        [[object]]
        mesh = 'cube'
        position = [100, -4, 4]
        scale = [20, 4, 2]";
    for method in crate::shadows::METHODS {
        for gpu in Gpu::ALL {
            let picture = board.draw(gpu, &format!("shadow_method = '{method}'\n{shadowed_wall}"));
            assert!(
                picture.rgb(112, 3)[0].saturating_add(20) < picture.rgb(120, 3)[0],
                "no shadow fell"
            );
            for (x, y) in picture.pixels() {
                assert_eq!(
                    picture.stencil(x, y),
                    if y < 2 { !x as u8 } else { x as u8 },
                    "{gpu} {method} at {x},{y}"
                );
            }
        }
    }
}

#[test]
fn the_frame_starts_with_clear_stencil() {
    let mut board = Board::new([2, 1]);
    board.rect(
        [0, 0, 1, 1],
        0.0,
        "stencil = { ref = 200, comp = 'equal', pass = 'incrsat' }",
    );
    for gpu in Gpu::ALL {
        assert_eq!(
            board.draw(gpu, "clear_stencil = 200").frame.stencil(),
            [201, 200]
        );
    }
}
