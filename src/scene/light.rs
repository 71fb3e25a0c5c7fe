//! Lights, and how they cast shadows.

use std::sync::Arc;

use glam::{Affine3A, Vec3};

use super::Orbit;
use crate::state::keywords;

#[derive(Clone, Debug, PartialEq)]
pub struct Light {
    pub name: Arc<str>,
    /// The emitter, the target and the orbit are in this object's space.
    pub parent: Option<usize>,
    pub emitter: Emitter,
    /// The colour may exceed 1.
    pub color: Vec3,
    /// Where the light has faded to nothing. Without it, and for a directional light, it does not fade.
    pub range: Option<f32>,
    pub shadows: Shadows,
    /// The radius of the light's disc softens its shadows; 0 is a point. A directional light's
    /// disc is one unit away.
    pub radius: f32,
    /// How many points of that disc cast a shadow.
    pub samples: u8,
    /// What a spot keeps aiming at as it moves.
    pub target: Option<Vec3>,
    /// It carries the position round, and without a `target` turns the direction with it.
    pub orbit: Option<Orbit>,
    /// The light layers that it passes by, a bit each.
    pub ignored_layers: u8,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Emitter {
    Point {
        position: Vec3,
    },
    Spot {
        position: Vec3,
        cone: Cone,
        beam: Option<Beam>,
    },
    /// `direction` is the way the light travels, of unit length.
    Directional {
        direction: Vec3,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cone {
    /// The direction has unit length.
    pub direction: Vec3,
    /// The angle runs from edge to edge, and is below 180 degrees.
    pub angle: f32,
    /// The outer share of the angle over which the light fades, from 0 to 1.
    pub softness: f32,
}

/// A spotlight's cone made visible by dust.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Beam {
    /// The share of the light's colour that one unit of lit air adds.
    pub density: f32,
    /// At how many depths the air is tested for shadow.
    pub slices: u16,
}

keywords! {
    /// The technique of a light's shadows.
    Shadows { Volume = "volume", Planar = "planar", None = "none" }
}

keywords! {
    /// How shadow volumes are counted. All give the same picture.
    ShadowMethod {
        /// Depth pass for each caster where that is provably safe, and depth fail for the rest.
        Auto = "auto",
        DepthFail = "depth_fail",
        DepthPass = "depth_pass",
        /// Depth fail, infinite volumes, a pass for each face, and the scene redrawn for each light.
        Textbook = "textbook",
    }
}

impl Light {
    /// A light with a radius has this many samples, unless the scene says otherwise.
    pub const SOFT_SAMPLES: u8 = 16;

    /// A white light with hard shadows.
    pub fn new(name: impl Into<Arc<str>>, emitter: Emitter) -> Self {
        Self {
            name: name.into(),
            parent: None,
            emitter,
            color: Vec3::ONE,
            range: None,
            shadows: Shadows::Volume,
            radius: 0.0,
            samples: 1,
            target: None,
            orbit: None,
            ignored_layers: 0,
        }
    }

    /// The emitter in its parent's space.
    pub fn emitter_at(&self, time: f64) -> Emitter {
        let Some(orbit) = self.orbit else {
            return self.emitter;
        };
        let mut emitter = self.emitter.transformed(orbit.motion(time));
        if let (Emitter::Spot { position, cone, .. }, Some(target)) = (&mut emitter, self.target) {
            cone.direction = (target - *position).normalize_or(cone.direction);
        }
        emitter
    }
}

impl Cone {
    pub const SOFTNESS: f32 = 0.25;
}

impl Emitter {
    pub fn position(mut self) -> Option<Vec3> {
        self.place_mut().0.copied()
    }

    pub fn direction(mut self) -> Option<Vec3> {
        self.place_mut().1.copied()
    }

    /// Its position and its direction, as far as it has them.
    pub fn place_mut(&mut self) -> (Option<&mut Vec3>, Option<&mut Vec3>) {
        match self {
            Self::Point { position } => (Some(position), None),
            Self::Spot { position, cone, .. } => (Some(position), Some(&mut cone.direction)),
            Self::Directional { direction } => (None, Some(direction)),
        }
    }

    pub fn transformed(mut self, transform: Affine3A) -> Self {
        let (position, direction) = self.place_mut();
        if let Some(position) = position {
            *position = transform.transform_point3(*position);
        }
        if let Some(direction) = direction {
            *direction = transform.transform_vector3(*direction).normalize();
        }
        self
    }
}
