//! Objects, and the effects that belong to one object.

use std::sync::Arc;

use glam::{Affine3A, DQuat, DVec3, Quat, Vec3, Vec4};

use super::{FlatSilhouette, Look, Material, Technique};
use crate::mesh::Mesh;

#[derive(Clone, Debug)]
pub struct Object {
    pub name: Arc<str>,
    pub mesh: Arc<Mesh>,
    pub position: Vec3,
    /// Degrees about the fixed X, then Y, then Z axis.
    pub rotation: Vec3,
    pub scale: Vec3,
    /// Degrees a second, added to the rotation.
    pub spin: Vec3,
    pub orbit: Option<Orbit>,
    pub look: Look,
    pub material: Arc<Material>,
    pub casts_shadow: bool,
    pub outline: Option<Outline>,
    /// Only on a flat mesh, whose material is one pass without stencil state.
    pub opening: Option<Opening>,
    pub technique: Technique,
    pub silhouette: Option<FlatSilhouette>,
    /// Its light layer as one bit, or 0.
    pub light_layer: u8,
    /// The object whose shadow and outline this one carries, because that one's mesh is cut.
    pub stands_for: Option<usize>,
}

impl Object {
    /// Whether it asks for more than its material.
    pub fn has_effect(&self) -> bool {
        self.outline.is_some()
            || self.silhouette.is_some()
            || self.opening.is_some()
            || self.technique != Technique::Material
    }

    /// From the mesh's space to the world.
    pub fn transform_at(&self, time: f64) -> Affine3A {
        let degrees = self.rotation.as_dvec3() + self.spin.as_dvec3() * time;
        let mut rotation = DQuat::IDENTITY;
        for (axis, degrees) in DVec3::AXES.into_iter().zip(degrees.to_array()) {
            if degrees != 0.0 {
                rotation = DQuat::from_axis_angle(axis, (degrees % 360.0).to_radians()) * rotation;
            }
        }
        let placed = Affine3A::from_scale_rotation_translation(
            self.scale,
            rotation.as_quat(),
            self.position,
        );
        self.orbit
            .map_or(placed, |orbit| orbit.motion(time) * placed)
    }
}

/// A steady turn about an axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Orbit {
    pub center: Vec3,
    /// Of unit length.
    pub axis: Vec3,
    /// Degrees a second, counter-clockwise seen from the axis's tip.
    pub speed: f32,
}

impl Orbit {
    pub fn motion(&self, time: f64) -> Affine3A {
        let angle = (f64::from(self.speed) * time % 360.0).to_radians();
        let turn = Quat::from_axis_angle(self.axis, angle as f32);
        Affine3A::from_rotation_translation(turn, self.center - turn * self.center)
    }
}

#[derive(Clone, Debug)]
pub struct Outline {
    /// In pixels.
    pub width: f32,
    pub color: Vec4,
    /// Objects of one group share one outline.
    pub group: Option<Arc<str>>,
    /// The colour of the part that other objects hide; without it that part is not drawn.
    pub hidden_color: Option<Vec4>,
}

/// A flat surface that shows another view of the scene.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Opening {
    pub kind: OpeningKind,
    /// It is a plain surface in views this many levels deep.
    pub bounces: u8,
    /// How much of the picture is the other view; the rest is the object's own surface.
    pub reflectivity: f32,
    /// Multiplies the other view.
    pub tint: Vec3,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum OpeningKind {
    Mirror,
    /// `partner` is the index of an object with a flat mesh.
    Portal {
        partner: usize,
    },
}
