//! Random heaps of triangles under random state, and what the specification says that they do.

use fastrand::Rng;
use serde_json::{Value, json};

/// The picture's side in pixels, and in units of the world.
pub const SIDE: u32 = 16;
const COMPARISONS: [&str; 8] = [
    "never", "less", "equal", "lequal", "greater", "notequal", "gequal", "always",
];
const OPERATIONS: [&str; 8] = [
    "keep", "zero", "replace", "incrsat", "decrsat", "invert", "incrwrap", "decrwrap",
];
const OUTCOMES: [&str; 3] = ["passed", "stencil_failed", "depth_failed"];

pub struct RandomScene {
    pub pixel: [u32; 2],
    /// In the world.
    sample: [f64; 2],
    clear: u8,
    /// Each has one pass, and they are drawn in this order.
    objects: Vec<Object>,
}

struct Object {
    triangles: Vec<Triangle>,
    cull: &'static str,
    ztest: &'static str,
    zwrite: bool,
    reference: u8,
    read_mask: u8,
    write_mask: u8,
    /// Front, then back.
    faces: [Rules; 2],
}

struct Rules {
    comp: &'static str,
    /// In the order of [`OUTCOMES`].
    operations: [&'static str; 3],
}

struct Triangle {
    corners: [[f64; 2]; 3],
    depth: f64,
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn holds<T: PartialOrd>(comparison: &str, left: T, right: T) -> bool {
    let bits = COMPARISONS
        .iter()
        .position(|&name| name == comparison)
        .unwrap();
    (bits & 1 != 0 && left < right)
        || (bits & 2 != 0 && left == right)
        || (bits & 4 != 0 && left > right)
}

impl RandomScene {
    pub fn new(seed: u64, within_pixel: [f64; 2]) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let pixel = [rng.u32(5..11), rng.u32(5..11)];
        let sample = [
            f64::from(pixel[0]) + within_pixel[0],
            f64::from(SIDE - pixel[1]) - within_pixel[1],
        ];
        let mut depths: Vec<_> = (1..128).map(|level| f64::from(level) / 128.0).collect();
        rng.shuffle(&mut depths);
        let objects = depths
            .chunks(20)
            .map(|depths| Object::new(rng, depths, sample))
            .collect();
        Self {
            pixel,
            sample,
            clear: pick(rng, &[0, 1, 3, 255]),
            objects,
        }
    }

    pub fn files(&self) -> Vec<(String, String)> {
        let middle = SIDE / 2;
        let mut scene = format!(
            "clear_stencil = {}\ncamera = {{ position = [{middle}, {middle}, 1], target = [{middle}, {middle}, 0], \
             ortho_height = {SIDE}, near = 1, far = 2 }}\n",
            self.clear
        );
        let mut files = Vec::new();
        for (index, object) in self.objects.iter().enumerate() {
            scene += &format!(
                "[[object]]\nmesh = '{index}.obj'\nmaterial = 'm{index}'\n[material.m{index}]\nqueue = {}\n[[material.m{index}.pass]]\n{}\n",
                2000 + index,
                object.pass()
            );
            files.push((
                format!("{index}.obj"),
                object.triangles.iter().map(Triangle::obj).collect(),
            ));
        }
        files.push(("scene.toml".to_owned(), scene));
        files
    }

    /// As `explain --json` should give it.
    pub fn history(&self) -> Value {
        let (mut stencil, mut depth) = (self.clear, 1.0);
        let mut steps = Vec::new();
        for (number, object) in (1..).zip(&self.objects) {
            let before = stencil;
            let tests: Vec<_> = (object.triangles.iter())
                .filter_map(|triangle| {
                    object.shade(triangle, self.sample, &mut stencil, &mut depth)
                })
                .collect();
            let count = |outcome| {
                tests
                    .iter()
                    .filter(|test| test["outcome"] == outcome)
                    .count()
            };
            let fragments = Value::from_iter(OUTCOMES.map(|outcome| (outcome, count(outcome))));
            if !tests.is_empty() {
                steps.push(json!({
                    "step": number, "stencil_before": before, "stencil_after": stencil,
                    "depth_after": depth, "fragments": fragments, "tests": tests,
                }));
            }
        }
        json!({ "pixel": self.pixel, "stencil": stencil, "depth": depth, "steps": steps })
    }
}

impl Object {
    fn new(rng: &mut Rng, depths: &[f64], sample: [f64; 2]) -> Self {
        let mask = |rng: &mut Rng| if rng.bool() { u8::MAX } else { rng.u8(..) };
        Self {
            triangles: depths
                .iter()
                .map(|&depth| Triangle::new(rng, depth, sample))
                .collect(),
            cull: pick(rng, &["off", "off", "off", "front", "back"]),
            ztest: pick(
                rng,
                &[
                    "lequal", "less", "greater", "gequal", "always", "notequal", "never",
                ],
            ),
            zwrite: rng.bool(),
            reference: pick(rng, &[0, 1, 2, 3, 130, 255]),
            read_mask: mask(rng),
            write_mask: mask(rng),
            faces: [(); 2].map(|()| Rules {
                comp: pick(rng, &COMPARISONS),
                operations: [(); 3].map(|()| pick(rng, &OPERATIONS)),
            }),
        }
    }

    fn pass(&self) -> String {
        let [front, back] = self.faces.each_ref().map(
            |Rules {
                 comp,
                 operations: [pass, fail, zfail],
             }| {
                format!(
                    "{{ comp = '{comp}', pass = '{pass}', fail = '{fail}', zfail = '{zfail}' }}"
                )
            },
        );
        let Self {
            cull,
            ztest,
            zwrite,
            reference,
            read_mask,
            write_mask,
            ..
        } = self;
        format!(
            "program = 'unlit'\ncull = '{cull}'\nztest = '{ztest}'\nzwrite = {zwrite}\nstencil = {{ ref = {reference}, \
             read_mask = {read_mask}, write_mask = {write_mask}, front = {front}, back = {back} }}"
        )
    }

    /// Runs the triangle's fragment at the sample, if it has one.
    fn shade(
        &self,
        triangle: &Triangle,
        sample: [f64; 2],
        stencil: &mut u8,
        depth: &mut f64,
    ) -> Option<Value> {
        let sides = triangle.sides(sample);
        let (face, rules) = match sides.map(|side| side > 0.0) {
            [true, true, true] => ("front", &self.faces[0]),
            [false, false, false] => ("back", &self.faces[1]),
            _ => return None,
        };
        if self.cull == face {
            return None;
        }
        let (before, depth_before) = (*stencil, *depth);
        let outcome = if !holds(
            rules.comp,
            self.reference & self.read_mask,
            before & self.read_mask,
        ) {
            1
        } else if !holds(self.ztest, triangle.depth, *depth) {
            2
        } else {
            0
        };
        let operation = rules.operations[outcome];
        let wide = i32::from(before);
        let written = match operation {
            "keep" => wide,
            "zero" => 0,
            "replace" => self.reference.into(),
            "incrsat" => (wide + 1).min(255),
            "decrsat" => (wide - 1).max(0),
            "invert" => 255 - wide,
            "incrwrap" => (wide + 1) % 256,
            _ => (wide + 255) % 256,
        };
        *stencil ^= (before ^ written as u8) & self.write_mask;
        if outcome == 0 && self.zwrite {
            *depth = triangle.depth;
        }
        Some(json!({
            "face": face, "comp": rules.comp, "ref": self.reference, "read_mask": self.read_mask,
            "depth": (self.ztest != "always").then_some(triangle.depth), "depth_before": depth_before,
            "outcome": OUTCOMES[outcome], "operation": operation, "stencil_before": before, "stencil_after": *stencil,
        }))
    }
}

impl Triangle {
    /// Small, so that many cover only a part of the pixel, and on a grid that every rasteriser keeps.
    fn new(rng: &mut Rng, depth: f64, sample: [f64; 2]) -> Self {
        loop {
            let corners =
                [(); 3].map(|()| sample.map(|middle| middle + f64::from(rng.i32(-24..=24)) / 8.0));
            let triangle = Self { corners, depth };
            let sides = triangle.sides(sample);
            if !sides.contains(&0.0) && sides.iter().sum::<f64>().abs() > 4.0 {
                return triangle;
            }
        }
    }

    /// For each edge, positive if the point is to its left. Their sum is twice the area.
    fn sides(&self, [x, y]: [f64; 2]) -> [f64; 3] {
        [0, 1, 2].map(|edge| {
            let ([ax, ay], [bx, by]) = (self.corners[edge], self.corners[(edge + 1) % 3]);
            (bx - ax) * (y - ay) - (by - ay) * (x - ax)
        })
    }

    fn obj(&self) -> String {
        let vertices = self
            .corners
            .map(|[x, y]| format!("v {x} {y} {}\n", -self.depth));
        vertices.concat() + "f -3 -2 -1\n"
    }
}
