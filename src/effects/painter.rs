//! Collects the steps of one view, and commits them to the plan fenced into that view's pixels.

use glam::{Affine3A, Vec4};

use super::bits::{self, INSIDE_BITS, OUTSIDE};
use super::sight::{Fence, Sight};
use super::stage::Stage;
use crate::error::{Diagnostic, Result};
use crate::plan::{
    Action, Clear, Draw, Geometry, Label, Plan, Program, Rect, ScopeId, Step, Target, View, ViewId,
};
use crate::state::{Blend, ColorMask, Compare, RenderState, Stencil, StencilOp};

/// Far beyond what draws in reasonable time; it bounds the memory of a plan.
const MOST_STEPS: usize = 4_000_000;

/// A step that is not committed yet.
#[derive(Clone)]
pub struct Item {
    pub step: Step,
    pub role: Role,
    /// The object whose very mesh it draws into the depth buffer.
    pub solid: Option<usize>,
    /// It writes depth but leaves colour showing that was drawn at another depth.
    pub buries: bool,
    fenced: bool,
}

/// What shadows need to know of a step, since they lay down a view's depth before its colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It needs the depth and stencil exactly as the steps before it leave them.
    Ordered,
    /// It shows the same when drawn against the finished depth, and leaves the stencil as it was.
    Repeatable,
    /// It only builds depth, and is not needed once that is there.
    DepthOnly,
    /// It has no part in building depth, and works against the finished depth.
    ColorOnly,
}

impl Item {
    pub fn within(&mut self, scissor: Rect) -> &mut Self {
        self.step.scissor = scissor;
        self
    }

    pub fn role(&mut self, role: Role) -> &mut Self {
        self.role = role;
        self
    }

    /// For the steps that put the fence up and take it down.
    pub fn unfenced(&mut self) -> &mut Self {
        self.fenced = false;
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

pub struct Painter<'a> {
    pub plan: &'a mut Plan,
    pub stage: &'a Stage<'a>,
    pub sight: Sight,
    pub view: ViewId,
    /// Of the steps added from now on.
    pub target: Target,
    pub scope: Option<ScopeId>,
    pub items: Vec<Item>,
    /// The one that clips and the one that does not, once they are in the plan.
    counting_views: [Option<ViewId>; 2],
}

impl<'a> Painter<'a> {
    pub fn new(
        plan: &'a mut Plan,
        stage: &'a Stage<'a>,
        sight: Sight,
        scope: Option<ScopeId>,
    ) -> Self {
        Self {
            view: plan.add_view(sight.view),
            plan,
            stage,
            sight,
            target: Target::Picture,
            scope,
            items: Vec::new(),
            counting_views: [None; 2],
        }
    }

    /// This view with other clip planes.
    pub fn clipped_view(&mut self, clip_planes: [Vec4; 2]) -> ViewId {
        self.plan.add_view(View {
            clip_planes,
            ..self.sight.view
        })
    }

    /// For counting faces with depth clamped: it clips at the near plane, and not at a mirror's.
    pub fn counting_view(&mut self) -> ViewId {
        self.counting_view_for(false)
    }

    /// As [`Self::counting_view`]. Geometry that `is_clear` of the near plane needs no clipping, and
    /// so no fragment shader.
    pub fn counting_view_for(&mut self, is_clear: bool) -> ViewId {
        if let Some(view) = self.counting_views[usize::from(is_clear)] {
            return view;
        }
        let plane = if is_clear {
            View::NO_CLIP
        } else {
            self.sight.near_plane()
        };
        let view = self.clipped_view([plane; 2]);
        *self.counting_views[usize::from(is_clear)].insert(view)
    }

    /// Groups the steps that `paint` adds under a name.
    pub fn group<T>(&mut self, name: &str, paint: impl FnOnce(&mut Self) -> T) -> T {
        let (scope, target) = (self.scope, self.target);
        self.scope = Some(self.plan.add_scope(scope, name));
        let result = paint(self);
        (self.scope, self.target) = (scope, target);
        result
    }

    pub fn add(&mut self, label: impl Into<Label>, action: Action) -> &mut Item {
        let step = Step {
            label: label.into(),
            scope: self.scope,
            target: self.target,
            scissor: self.sight.scissor,
            action,
        };
        self.items.push_mut(Item {
            step,
            role: Role::Ordered,
            solid: None,
            buries: false,
            fenced: true,
        })
    }

    pub fn draw(&mut self, label: impl Into<Label>, mut draw: Draw) -> &mut Item {
        if !self.stage.has_shadows {
            draw.program.ignore_shadows();
        }
        self.add(label, Action::Draw(draw))
    }

    /// Covers a rectangle at the farthest depth.
    pub fn fill(
        &mut self,
        label: impl Into<Label>,
        rect: Rect,
        program: Program,
        state: RenderState,
    ) -> &mut Item {
        let draw = self.screen(1.0, program, state);
        self.draw(label, draw).within(rect)
    }

    pub fn screen(&self, depth: f32, program: Program, state: RenderState) -> Draw {
        Draw {
            view: self.view,
            model: Affine3A::IDENTITY,
            geometry: Geometry::Screen { depth },
            program,
            state,
        }
    }

    /// Changes only the stencil of a rectangle.
    pub fn fill_stencil(
        &mut self,
        label: impl Into<Label>,
        rect: Rect,
        stencil: Stencil,
    ) -> &mut Item {
        self.fill(
            label,
            rect,
            Program::Nothing,
            RenderState {
                stencil,
                ..RenderState::INERT
            },
        )
    }

    /// Clears the view's own pixels in a rectangle. Depth can only be cleared to the farthest.
    pub fn clear(&mut self, label: impl Into<Label>, rect: Rect, clear: Clear) -> &mut Item {
        if self.sight.fence == Fence::None || self.target == Target::Scratch {
            return self.add(label, Action::Clear(clear)).within(rect);
        }
        let state = RenderState {
            stencil: clear
                .stencil
                .map_or(Stencil::OFF, |value| Stencil::write(value, u8::MAX)),
            zwrite: clear.depth.is_some(),
            color_mask: if clear.color.is_some() {
                ColorMask::ALL
            } else {
                ColorMask::NONE
            },
            ..RenderState::INERT
        };
        self.fill(
            label,
            rect,
            clear.color.map_or(Program::Nothing, Program::Flat),
            state,
        )
    }

    pub fn clear_stencil(&mut self, label: impl Into<Label>, value: u8) -> &mut Item {
        self.clear(
            label,
            self.sight.scissor,
            Clear {
                stencil: Some(value),
                ..Clear::default()
            },
        )
    }

    /// Gives the view the depth and stencil that a frame starts with.
    pub fn reset(&mut self, label: impl Into<Label>) {
        let clear = Clear {
            color: None,
            depth: Some(1.0),
            stencil: Some(self.stage.scene.clear_stencil),
        };
        self.clear(label, self.sight.scissor, clear);
    }

    /// The stencil bits that the view may use.
    pub fn usable_bits(&self) -> u8 {
        if self.sight.fence == Fence::None {
            u8::MAX
        } else {
            INSIDE_BITS
        }
    }

    pub fn fault(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(&self.stage.scene.name, message)
    }

    pub fn warn(&mut self, message: impl Into<String>) {
        let warning = self.fault(message);
        if !self.plan.warnings.contains(&warning) {
            self.plan.warnings.push(warning);
        }
    }

    /// Fails if the plan has no room for so many more steps.
    pub fn check_room(&self, more: usize) -> Result<()> {
        if self.plan.steps.len() + self.items.len() + more > MOST_STEPS {
            let cause = format!(
                "a frame needs more than {MOST_STEPS} steps: use fewer objects, shadow samples or views"
            );
            return Err(self.fault(cause).into());
        }
        Ok(())
    }

    /// Moves the items to the plan.
    pub fn commit(&mut self) -> Result<()> {
        self.check_room(0)?;
        if self.plan.steps.is_empty() && self.sight.fence == Fence::None {
            // The usual case, in which the steps can stay in the items' memory.
            self.plan.steps = std::mem::take(&mut self.items)
                .into_iter()
                .map(|item| item.step)
                .collect();
        }
        self.plan.steps.reserve(self.items.len());
        for mut item in std::mem::take(&mut self.items) {
            if item.fenced && self.sight.fence != Fence::None && item.step.target != Target::Scratch
            {
                self.fence_in(&mut item.step)?;
            }
            self.plan.steps.push(item.step);
        }
        Ok(())
    }

    fn fence_in(&mut self, step: &mut Step) -> Result<()> {
        let Action::Draw(Draw { state, .. }) = &mut step.action else {
            return Ok(());
        };
        // Outside the view, only the picture and the depth hold anything that is wanted.
        let reaches_picture = matches!(
            step.target,
            Target::Picture | Target::Fork(_) | Target::GBuffer
        );
        let harms = state.zwrite || (reaches_picture && bits::writes_pixels(state));
        let guarded = bits::guard(
            state,
            harms && !bits::depth_stops(self.sight.fence, state.ztest),
        )
        .ok_or_else(|| self.fault(format!("\"{}\" cannot be kept inside its view", step.label)))?;
        state.stencil = guarded.stencil;
        if let Some(value) = guarded.outside_value {
            let stencil =
                Stencil::test(Compare::Equal, value, OUTSIDE).then(StencilOp::Replace, INSIDE_BITS);
            let draw = self.screen(
                1.0,
                Program::Nothing,
                RenderState {
                    stencil,
                    ..RenderState::INERT
                },
            );
            let label = "make the next test fail outside the view".into();
            self.plan.steps.push(Step {
                label,
                action: Action::Draw(draw),
                ..*step
            });
        }
        Ok(())
    }
}

/// Writes a colour, blended if it is translucent.
pub fn painting(color: Vec4, state: RenderState) -> RenderState {
    RenderState {
        color_mask: ColorMask::ALL,
        blend: (color.w < 1.0).then_some(Blend::ALPHA),
        ..state
    }
}
