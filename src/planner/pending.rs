//! A step that effects may still rearrange, and what they need to know of it.

use crate::mesh::Bounds;
use crate::plan::{Action, Draw, Rect, Step};
use crate::state::{Compare, Cull, RenderState};

/// A step that is not committed yet, with what shadows need to know of it.
#[derive(Clone)]
pub struct PendingStep {
    pub step: Step,
    pub role: DepthRole,
    pub receiver: Option<Receiver>,
    /// The step helps to put this object's boundary into the depth buffer, but for the culled faces.
    pub fills_depth_with: Option<(usize, Cull)>,
    /// Whether it writes depth but leaves colour showing that was drawn at another depth.
    pub hides_without_color: bool,
    pub(super) is_confined: bool,
}

/// A surface that takes shadows.
#[derive(Clone, Copy)]
pub struct Receiver {
    /// The box is unknown if a user's shader moves the vertices.
    pub bounds: Option<Bounds>,
    /// Whether it is the surface in the depth buffer, rather than layers in front of that.
    pub is_in_depth: bool,
}

/// How a step fares when the view's depth is laid down before its colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DepthRole {
    /// It needs the depth and stencil exactly as the steps before it leave them.
    Ordered,
    /// It shows the same when drawn against the finished depth, and leaves the stencil as it was.
    Repeatable,
    /// It only helps to build depth, and need not run again once that is finished.
    DepthOnly,
    /// It has no part in building depth, and works against the finished depth.
    ColorOnly,
}

impl DepthRole {
    /// The role of a material's pass with this state.
    pub fn of(state: &RenderState) -> Self {
        if !state.stencil.is_off() || state.ztest != Compare::LEqual || state.alpha_to_coverage {
            Self::Ordered
        } else if state.is_opaque() {
            Self::Repeatable
        } else if !state.zwrite {
            // It sees nearer surfaces early, but their colour would have covered its own.
            Self::ColorOnly
        } else {
            Self::Ordered
        }
    }
}

impl PendingStep {
    pub fn within(&mut self, scissor: Rect) -> &mut Self {
        self.step.scissor = scissor;
        self
    }

    /// Lets it reach the pixels outside the view, for the steps that lock and unlock those.
    pub fn unconfined(&mut self) -> &mut Self {
        self.is_confined = false;
        self
    }

    pub fn draw(&self) -> Option<&Draw> {
        match &self.step.action {
            Action::Draw(draw) => Some(draw),
            _ => None,
        }
    }

    pub fn draw_mut(&mut self) -> Option<&mut Draw> {
        match &mut self.step.action {
            Action::Draw(draw) => Some(draw),
            _ => None,
        }
    }
}
