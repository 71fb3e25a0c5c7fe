//! The CSG scenes. Each is an intersection of some operands, less all the others.

use glam::{Affine3A, Quat, Vec3, vec3};

use crate::meshes::Mesh;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Solid {
    Cube,
    Sphere,
    Cylinder,
    Torus,
}

pub struct Operand {
    pub solid: Solid,
    pub is_added: bool,
    pub position: Vec3,
    /// It is turned about X or about Z, by so many degrees.
    pub turns: [f32; 2],
    pub scale: Vec3,
}

impl Solid {
    pub const ALL: [Self; 4] = [Self::Cube, Self::Sphere, Self::Cylinder, Self::Torus];

    pub fn file(self) -> &'static str {
        ["cube.obj", "sphere.obj", "cylinder.obj", "torus.obj"][self as usize]
    }

    pub fn mesh(self) -> Mesh {
        match self {
            Self::Cube => Mesh::cube(),
            Self::Sphere => Mesh::sphere(),
            Self::Cylinder => Mesh::cylinder(96),
            Self::Torus => Mesh::torus(0.12, [40, 16]),
        }
    }

    /// A ray may enter it this many times.
    pub fn convexity(self) -> u32 {
        if self == Self::Torus { 2 } else { 1 }
    }
}

impl Operand {
    fn added(solid: Solid, scale: Vec3) -> Self {
        Self {
            solid,
            is_added: true,
            position: Vec3::ZERO,
            turns: [0.0; 2],
            scale,
        }
    }

    fn cutter(solid: Solid, position: Vec3, scale: Vec3) -> Self {
        Self {
            is_added: false,
            position,
            ..Self::added(solid, scale)
        }
    }

    pub fn transform(&self) -> Affine3A {
        let [x, z] = self.turns.map(f32::to_radians);
        Affine3A::from_scale_rotation_translation(
            self.scale,
            Quat::from_rotation_z(z) * Quat::from_rotation_x(x),
            self.position,
        )
    }
}

/// A plate less a grid of cutters that do not touch.
pub fn plate(solid: Solid, side: usize) -> Vec<Operand> {
    let pitch = 4.0 / side as f32;
    let along = |cell: usize| (cell as f32 + 0.5) * pitch - 2.0;
    let cutter = |index| {
        Operand::cutter(
            solid,
            vec3(along(index % side), 0.1, along(index / side)),
            Vec3::splat(pitch * 0.85),
        )
    };
    let plate = Operand::added(Solid::Cube, vec3(4.0, 0.3, 4.0));
    [plate]
        .into_iter()
        .chain((0..side * side).map(cutter))
        .collect()
}

/// A cube and a sphere, less three cutters that cross at right angles.
pub fn die(solid: Solid, scale: Vec3) -> Vec<Operand> {
    let added = [(Solid::Cube, 2.2), (Solid::Sphere, 2.9)]
        .map(|(solid, size)| Operand::added(solid, Vec3::splat(size)));
    let cutters = [[0.0, 0.0], [90.0, 0.0], [0.0, 90.0]].map(|turns| Operand {
        turns,
        ..Operand::cutter(solid, Vec3::ZERO, scale)
    });
    added.into_iter().chain(cutters).collect()
}

/// A cube less spheres of about this size that lie at random in it.
pub fn sponge(count: usize, size: f32) -> Vec<Operand> {
    let mut random = fastrand::Rng::with_seed(1);
    let cutter = |_| {
        let position = (Vec3::from([(); 3].map(|()| random.f32())) - 0.5) * 2.2;
        Operand::cutter(
            Solid::Sphere,
            position,
            Vec3::splat(size * (0.8 + 0.4 * random.f32())),
        )
    };
    let cube = Operand::added(Solid::Cube, Vec3::splat(2.2));
    [cube].into_iter().chain((0..count).map(cutter)).collect()
}

/// A slab less 60 copies of a tool along a curve, as milling leaves it.
pub fn groove(tool: Solid) -> Vec<Operand> {
    let cutter = |index: u8| {
        let x = f32::from(index) / 59.0 * 3.4 - 1.7;
        Operand::cutter(tool, vec3(x, 0.3, (2.2 * x).sin()), Vec3::splat(0.7))
    };
    let slab = Operand::added(Solid::Cube, vec3(4.0, 0.6, 3.0));
    [slab].into_iter().chain((0..60).map(cutter)).collect()
}
