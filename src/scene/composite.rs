//! Two pictures joined through a mask, and how the mask changes with time.

use std::sync::Arc;

use glam::Vec2;

use super::{Scene, Technique};
use crate::mesh::Texture;

/// It has a mask, a transition or both. The second picture shows where both allow.
#[derive(Clone, Debug)]
pub struct Composite {
    pub second: SecondPicture,
    pub mask: Option<Mask>,
    pub transition: Option<Transition>,
}

#[derive(Clone, Debug)]
pub enum SecondPicture {
    /// Another scene, which has no composite of its own.
    Scene {
        scene: Arc<Scene>,
        shares_camera: bool,
    },
    /// The same scene. These objects are only in the first picture, and those only in the second.
    Objects {
        outside: Vec<usize>,
        inside: Vec<usize>,
    },
}

#[derive(Clone, Debug)]
pub enum Mask {
    /// The pixels that this object covers.
    Shape(usize),
    /// The pixels where this image, stretched over the picture, is more white than black.
    Image(Arc<Texture>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transition {
    pub kind: TransitionKind,
    /// In seconds, as is `duration`.
    pub start: f32,
    pub duration: f32,
    /// Goes back again, and so on for ever.
    pub repeat: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TransitionKind {
    /// In random squares of this many pixels.
    Dissolve {
        cell: f32,
    },
    Fade,
    /// An edge that travels this way, with +Y up.
    Swipe {
        direction: Vec2,
    },
    /// A circle that grows from the centre.
    Iris,
}

impl Transition {
    /// From 0, the first picture alone, to 1.
    pub fn progress(&self, time: f64) -> f32 {
        let turns = ((time - f64::from(self.start)) / f64::from(self.duration)).max(0.0);
        (if self.repeat {
            1.0 - (turns % 2.0 - 1.0).abs()
        } else {
            turns.min(1.0)
        }) as f32
    }
}

impl Scene {
    /// This scene with no trace of some objects. The others keep their indices.
    pub(crate) fn without(&self, absent: &[usize]) -> Self {
        let mut scene = self.clone();
        let mut is_absent = vec![false; scene.objects.len()];
        absent.iter().for_each(|&index| is_absent[index] = true);
        for (index, object) in scene.objects.iter_mut().enumerate() {
            if is_absent[object.stands_for.unwrap_or(index)] {
                (object.technique, object.casts_shadow) = (Technique::Hidden, false);
                (object.outline, object.silhouette, object.opening) = (None, None, None);
            }
        }
        scene.csg.retain(|csg| {
            csg.tree
                .operands()
                .iter()
                .all(|&(index, _)| !is_absent[index])
        });
        scene
            .highlights
            .retain(|highlight| highlight.objects.iter().all(|&index| !is_absent[index]));
        scene
    }
}
