//! A furnished building as one mesh: a hall with columns and a staircase, and three rooms behind it.

use std::f32::consts::TAU;

use glam::{Affine3A, Quat, Vec2, Vec3, vec3};

use crate::meshes::Mesh;

/// It stands on y = 0, and is 14 by 14 and 4 high. The hall is where z is above -2.
pub fn building() -> Mesh {
    let mut all = Mesh::default();
    block(&mut all, [-7.2, -0.2, -7.2], [7.2, 0.0, 7.2]);
    block(&mut all, [-7.2, 4.0, -7.2], [7.2, 4.2, 7.2]);
    for side in 0..4 {
        all.add(
            &wall(1.0, 2.6),
            turned(side as f32 / 4.0) * at(0.0, 0.0, 7.1),
        );
    }
    all.add(&wall(0.0, 2.4), at(0.0, 0.0, -2.0));
    for x in [-2.3, 2.3] {
        block(&mut all, [x - 0.1, 0.0, -7.0], [x + 0.1, 4.0, -2.1]);
    }
    let profile = [
        [0.0, 0.0],
        [0.34, 0.0],
        [0.34, 0.2],
        [0.26, 0.3],
        [0.22, 0.4],
        [0.2, 3.6],
        [0.26, 3.7],
        [0.34, 3.8],
        [0.34, 4.0],
        [0.0, 4.0],
    ];
    let column = Mesh::spun(&profile.map(Vec2::from), 32);
    for (x, z) in [-3.5, 0.0, 3.5]
        .into_iter()
        .flat_map(|x| [(x, 0.6), (x, 4.4)])
    {
        all.add(&column, at(x, 0.0, z));
    }
    for [x, z] in [
        [-1.8, 2.5],
        [1.8, 2.5],
        [-4.6, -4.6],
        [0.0, -4.6],
        [4.6, -4.6],
    ] {
        all.add(&table(), at(x, 0.0, z) * turned(x / 20.0));
    }
    all.add(&staircase(), at(-5.4, 0.0, 0.0));
    all
}

fn at(x: f32, y: f32, z: f32) -> Affine3A {
    Affine3A::from_translation(vec3(x, y, z))
}

fn turned(turns: f32) -> Affine3A {
    Affine3A::from_rotation_y(turns * TAU)
}

fn sized(size: [f32; 3], middle: [f32; 3]) -> Affine3A {
    Affine3A::from_scale_rotation_translation(size.into(), Quat::IDENTITY, middle.into())
}

fn block(mesh: &mut Mesh, min: [f32; 3], max: [f32; 3]) {
    let (min, max) = (Vec3::from(min), Vec3::from(max));
    mesh.add(
        &Mesh::cube(),
        sized((max - min).into(), min.midpoint(max).into()),
    );
}

/// It runs along x, and has three openings between these heights.
fn wall(sill: f32, lintel: f32) -> Mesh {
    let mut wall = Mesh::default();
    for [from, to] in [[-7.0, -5.3], [-3.9, -0.7], [0.7, 3.9], [5.3, 7.0]] {
        block(&mut wall, [from, 0.0, -0.1], [to, 4.0, 0.1]);
    }
    for x in [-4.6, 0.0, 4.6] {
        block(&mut wall, [x - 0.7, lintel, -0.1], [x + 0.7, 4.0, 0.1]);
        if sill > 0.0 {
            block(&mut wall, [x - 0.7, 0.0, -0.1], [x + 0.7, sill, 0.1]);
            block(&mut wall, [x - 0.02, sill, -0.02], [x + 0.02, lintel, 0.02]);
            block(&mut wall, [x - 0.7, 2.0, -0.015], [x + 0.7, 2.04, 0.015]);
        }
    }
    wall
}

/// It comes with a vase and four chairs.
fn table() -> Mesh {
    let (mut table, mut chair, leg) = (Mesh::default(), Mesh::default(), Mesh::cylinder(12));
    table.add(
        &Mesh::cylinder(48),
        sized([1.3, 0.05, 1.3], [0.0, 0.75, 0.0]),
    );
    table.add(
        &Mesh::cylinder(24),
        sized([0.16, 0.74, 0.16], [0.0, 0.37, 0.0]),
    );
    table.add(&Mesh::sphere(), sized([0.22, 0.36, 0.22], [0.0, 0.94, 0.0]));
    block(&mut chair, [-0.22, 0.43, -0.22], [0.22, 0.47, 0.22]);
    block(&mut chair, [-0.22, 0.72, 0.17], [0.22, 0.92, 0.2]);
    for x in [-0.19, 0.19] {
        chair.add(&leg, sized([0.04, 0.44, 0.04], [x, 0.22, -0.19]));
        chair.add(&leg, sized([0.04, 0.9, 0.04], [x, 0.45, 0.19]));
    }
    for side in 0..4 {
        table.add(&chair, turned(side as f32 / 4.0) * at(0.0, 0.0, 0.85));
    }
    table
}

/// It winds round a post, with a baluster on each step.
fn staircase() -> Mesh {
    let (mut stairs, mut step) = (Mesh::default(), Mesh::default());
    stairs.add(&Mesh::cylinder(24), sized([0.2, 4.0, 0.2], [0.0, 2.0, 0.0]));
    block(&mut step, [0.0, 0.15, -0.15], [1.1, 0.2, 0.15]);
    step.add(
        &Mesh::cylinder(12),
        sized([0.04, 0.9, 0.04], [1.04, 0.63, 0.0]),
    );
    for index in 0..16 {
        stairs.add(
            &step,
            at(0.0, 0.2 * index as f32, 0.0) * turned(index as f32 / 18.0),
        );
    }
    stairs
}
