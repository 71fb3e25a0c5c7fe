//! Lights, and how they cast shadows.

use std::sync::Arc;

use glam::Vec3;

use super::Orbit;
use crate::state::keywords;

#[derive(Clone, Debug)]
pub struct Light {
    pub name: Arc<str>,
    pub emitter: Emitter,
    /// May exceed 1.
    pub color: Vec3,
    /// Where the light has faded to nothing. Without it, and for a directional light, it does not fade.
    pub range: Option<f32>,
    pub shadows: Shadows,
    /// Of the light's disc, for soft shadows; 0 is a point. For a directional light, the radius of
    /// a disc one unit away.
    pub radius: f32,
    /// How many points of that disc cast a shadow.
    pub samples: u8,
    /// What a spot keeps aiming at as it moves.
    pub target: Option<Vec3>,
    /// Carries the position round, and without a `target` turns the direction with it.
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
    /// Of unit length.
    pub direction: Vec3,
    /// From edge to edge, in degrees; below 180.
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
    pub fn emitter_at(&self, time: f64) -> Emitter {
        let Some(orbit) = self.orbit else {
            return self.emitter;
        };
        let motion = orbit.motion(time);
        match self.emitter {
            Emitter::Point { position } => Emitter::Point {
                position: motion.transform_point3(position),
            },
            Emitter::Spot {
                position,
                cone,
                beam,
            } => Emitter::Spot {
                position: motion.transform_point3(position),
                cone: Cone {
                    direction: self
                        .target
                        .and_then(|target| {
                            (target - motion.transform_point3(position)).try_normalize()
                        })
                        .unwrap_or_else(|| motion.transform_vector3(cone.direction)),
                    ..cone
                },
                beam,
            },
            Emitter::Directional { direction } => Emitter::Directional {
                direction: motion.transform_vector3(direction),
            },
        }
    }
}
