//! Collects the steps of one view, and commits them to the plan confined to that view's pixels.

use glam::{Affine3A, Mat4, Vec2, Vec3, Vec4};

use super::bits::{self, INSIDE_BITS, OUTSIDE};
use super::frustum::{Frustum, ViewMask};
use super::pending::{DepthRole, PendingStep};
use super::queue::Drawable;
use super::view::Effects;
use super::view_tree::{ViewNode, ViewTree};
use super::world::World;
use crate::error::{Diagnostic, Result};

use crate::plan::{
    Action, Clear, Draw, Geometry, Label, Plan, Program, Rect, RenderTarget, ScopeId, Step, View,
    ViewId, display_exact,
};
use crate::state::{ColorMask, Compare, RenderState, Stencil, StencilOp};

/// This is far beyond what draws in reasonable time, and bounds the memory of a plan.
const MOST_STEPS: usize = 4_000_000;

pub struct Encoder<'a> {
    pub plan: &'a mut Plan,
    pub world: &'a World<'a>,
    pub effects: &'a Effects,
    tree: &'a ViewTree,
    node: &'a ViewNode,
    pub frustum: Frustum,
    pub view: ViewId,
    /// The steps that are added from now on have this target, this scope and this role.
    pub target: RenderTarget,
    pub scope: Option<ScopeId>,
    role: DepthRole,
    pub steps: Vec<PendingStep>,
    /// These are still to be drawn, in order.
    pub queue: Vec<Drawable<'a>>,
    /// Whether the frame's stencil is 0 and no material needs it, so that an effect can borrow all of it.
    pub stencil_is_free: bool,
    /// The mask's layers below this one hold something that is still wanted.
    pub first_free_mask_layer: u32,
    /// These are the view that clips and the one that does not, once they are in the plan.
    counting_views: [Option<ViewId>; 2],
    pixel_view: Option<ViewId>,
}

impl<'a> Encoder<'a> {
    /// An encoder for the view at the root of a tree.
    pub fn new(
        plan: &'a mut Plan,
        world: &'a World<'a>,
        effects: &'a Effects,
        tree: &'a ViewTree,
    ) -> Self {
        Self::for_node(plan, world, effects, tree, tree.root())
    }

    fn for_node(
        plan: &'a mut Plan,
        world: &'a World<'a>,
        effects: &'a Effects,
        tree: &'a ViewTree,
        node: &'a ViewNode,
    ) -> Self {
        Self {
            view: plan.add_view(node.frustum.view),
            plan,
            world,
            effects,
            tree,
            node,
            frustum: node.frustum,
            target: RenderTarget::Picture,
            scope: None,
            role: DepthRole::Ordered,
            steps: Vec::new(),
            queue: Vec::new(),
            stencil_is_free: false,
            first_free_mask_layer: 0,
            counting_views: [None; 2],
            pixel_view: None,
        }
    }

    /// The views through this one's mirrors and portals.
    pub fn nested_views(&self) -> impl Iterator<Item = &'a ViewNode> + use<'a> {
        self.tree.children(self.node)
    }

    /// Draws one of [`Self::nested_views`] in the pixels that are not locked.
    pub fn draw_nested_view(&mut self, node: &ViewNode) -> Result<()> {
        self.commit()?;
        let mut nested = Encoder::for_node(self.plan, self.world, self.effects, self.tree, node);
        (nested.scope, nested.first_free_mask_layer) = (self.scope, self.first_free_mask_layer);
        nested.clear_view(node.frustum.scissor);
        nested.draw_view()
    }

    /// Sets layers of the mask aside until the view is finished, and returns the first.
    pub fn reserve_mask_layers(&mut self, count: u32) -> u32 {
        self.first_free_mask_layer += count;
        self.plan.mask_layers = self.plan.mask_layers.max(self.first_free_mask_layer);
        self.first_free_mask_layer - count
    }

    /// Copies some of the picture to a layer of the mask, and returns that layer.
    pub fn keep_picture(&mut self, label: impl Into<Label>, rect: Rect) -> u32 {
        let layer = self.reserve_mask_layers(1);
        let copy = self.add(label, Action::CopyPicture { layer }).within(rect);
        copy.step.target = RenderTarget::ShadowMask(layer);
        layer
    }

    pub fn copy_depth_to_scratch(&mut self, rect: Rect) {
        let copy = self.add("copy the depth", Action::CopyDepth).within(rect);
        copy.step.target = RenderTarget::Scratch;
    }

    /// Gives a role to the steps that `add` adds.
    pub fn with_role<T>(&mut self, role: DepthRole, add: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.role, role);
        let result = add(self);
        self.role = outer;
        result
    }

    /// Runs `count` on a stencil of 0, which it leaves at 0, and then restores `clear_stencil`.
    pub fn with_zeroed_stencil<T>(&mut self, count: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.world.scene.clear_stencil;
        if start != 0 {
            self.clear_stencil("clear the stencil for counting", 0);
        }
        let result = count(self);
        if start != 0 {
            self.clear_stencil("hand the stencil to the materials", start);
        }
        result
    }

    /// A stencil bit that is clear in a rectangle. If materials may have set them all, one is taken from them.
    pub fn borrow_bit(&mut self, rect: Rect) -> u8 {
        self.world.material_use.free_bit().unwrap_or_else(|| {
            self.fill_stencil(
                "take a bit from the materials",
                rect,
                Stencil::write(0, bits::LAST_RESORT),
            );
            bits::LAST_RESORT
        })
    }

    /// This view with other clip planes.
    pub fn clipped_view(&mut self, clip_planes: [Vec4; 2]) -> ViewId {
        self.plan.add_view(View {
            clip_planes,
            ..self.frustum.view
        })
    }

    /// A view in which x and y count pixels.
    fn pixel_view(&mut self) -> ViewId {
        let scale = 2.0 / self.frustum.size.as_vec2();
        let view = View {
            world_to_view: Mat4::IDENTITY,
            projection: Mat4::from_translation(Vec3::new(-1.0, 1.0, 0.0))
                * Mat4::from_scale(Vec3::new(scale.x, -scale.y, 1.0)),
            clip_planes: [View::NO_CLIP; 2],
            nearest_depth: 0.0,
            ..self.frustum.view
        };
        *self
            .pixel_view
            .get_or_insert_with(|| self.plan.add_view(view))
    }

    /// The view for counting faces with depth clamped. It clips at the near plane, and not at a mirror's.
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
            self.frustum.near_plane()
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

    pub fn add(&mut self, label: impl Into<Label>, action: Action) -> &mut PendingStep {
        let step = Step {
            label: label.into(),
            scope: self.scope,
            target: self.target,
            scissor: self.frustum.scissor,
            action,
        };
        self.steps.push_mut(PendingStep {
            step,
            role: self.role,
            receiver: None,
            fills_depth_with: None,
            hides_without_color: false,
            is_confined: true,
        })
    }

    pub fn draw(&mut self, label: impl Into<Label>, draw: Draw) -> &mut PendingStep {
        self.add(label, Action::Draw(draw))
    }

    /// Covers a rectangle at the farthest depth.
    pub fn fill(
        &mut self,
        label: impl Into<Label>,
        rect: Rect,
        program: Program,
        state: RenderState,
    ) -> &mut PendingStep {
        let draw = self.screen(1.0, program, state);
        self.draw(label, draw).within(rect)
    }

    /// As [`Self::fill`], for several rectangles in one draw. `None` if there are none.
    pub fn fill_rects(
        &mut self,
        label: impl Into<Label>,
        rects: &[Rect],
        program: Program,
        state: RenderState,
    ) -> Option<&mut PendingStep> {
        let (scissor, mut draw) = (
            rects.iter().copied().reduce(Rect::union)?,
            self.screen(1.0, program, state),
        );
        if rects.len() > 1 {
            let first = self.plan.points.len() as u32;
            for rect in rects {
                // Workaround: the edge of a scissor with multisampling.
                let min = rect.min() - Vec2::from(rect.min().cmpeq(scissor.min()));
                let max = rect.max() + Vec2::from(rect.max().cmpeq(scissor.max()));
                let corners = [min, min.with_y(max.y), max, min, max, max.with_y(min.y)];
                self.plan
                    .points
                    .extend(corners.map(|corner| corner.extend(1.0).extend(1.0)));
            }
            draw.geometry = Geometry::Triangles {
                points: first..self.plan.points.len() as u32,
            };
            draw.view = self.pixel_view();
        }
        Some(self.draw(label, draw).within(scissor))
    }

    pub fn screen(&self, depth: f32, program: Program, state: RenderState) -> Draw {
        Draw::new(
            self.view,
            Affine3A::IDENTITY,
            Geometry::Screen { depth },
            program,
            state,
        )
    }

    /// Changes only the stencil of a rectangle.
    pub fn fill_stencil(
        &mut self,
        label: impl Into<Label>,
        rect: Rect,
        stencil: Stencil,
    ) -> &mut PendingStep {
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
    pub fn clear(&mut self, label: impl Into<Label>, rect: Rect, clear: Clear) -> &mut PendingStep {
        // Outside the view, a layer of the mask holds nothing that is wanted.
        let is_of_mask = matches!(
            (self.target, clear.depth, clear.stencil),
            (RenderTarget::ShadowMask(_), None, None)
        );
        if is_of_mask || !self.shares_pixels(self.target) {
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

    pub fn clear_stencil(&mut self, label: impl Into<Label>, value: u8) -> &mut PendingStep {
        self.clear(
            label,
            self.frustum.scissor,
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
            stencil: Some(self.world.scene.clear_stencil),
        };
        self.clear(label, self.frustum.scissor, clear);
    }

    /// Gives the view's pixels in a rectangle all that a frame starts with.
    pub fn clear_view(&mut self, rect: Rect) {
        let scene = self.world.scene;
        let clear = Clear {
            color: Some(display_exact(scene.background.extend(1.0))),
            depth: Some(1.0),
            stencil: Some(scene.clear_stencil),
        };
        self.clear("clear the view", rect, clear);
    }

    /// The stencil bits that the view may use in the current target.
    pub fn usable_bits(&self) -> u8 {
        if self.shares_pixels(self.target) {
            INSIDE_BITS
        } else {
            u8::MAX
        }
    }

    pub fn fault(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(&self.world.scene.name, message)
    }

    pub fn warn(&mut self, message: impl Into<String>) {
        let warning = self.fault(message);
        if !self.plan.warnings.contains(&warning) {
            self.plan.warnings.push(warning);
        }
    }

    /// Fails if the plan has no room for so many more steps.
    pub fn check_room(&self, more: usize) -> Result<()> {
        if self.plan.steps.len() + self.steps.len() + more > MOST_STEPS {
            let (objects, lights) = (self.world.objects().count(), &self.world.lights);
            let casting = lights
                .iter()
                .filter(|light| !light.samples.is_empty())
                .count();
            let samples: usize = lights.iter().map(|light| light.samples.len()).sum();
            let cause = format!(
                "a frame needs more than {MOST_STEPS} steps for its {objects} objects and the {casting} lights that cast shadows from {samples} points: use fewer objects, lights, shadow samples or views"
            );
            return Err(self.fault(cause).into());
        }
        Ok(())
    }

    /// Moves the pending steps to the plan.
    pub fn commit(&mut self) -> Result<()> {
        self.check_room(0)?;
        self.plan.steps.reserve(self.steps.len());
        for PendingStep {
            mut step,
            is_confined,
            ..
        } in std::mem::take(&mut self.steps)
        {
            if is_confined && self.shares_pixels(step.target) {
                self.confine(&mut step)?;
            }
            self.plan.steps.push(step);
        }
        Ok(())
    }

    /// Whether a target has pixels that belong to another view.
    fn shares_pixels(&self, target: RenderTarget) -> bool {
        self.frustum.mask != ViewMask::None && !target.has_scratch_buffer()
    }

    fn confine(&mut self, step: &mut Step) -> Result<()> {
        let Action::Draw(Draw { state, .. }) = &mut step.action else {
            return Ok(());
        };
        // Outside the view, only the picture and the depth hold anything that is wanted.
        let reaches_picture = matches!(step.target, RenderTarget::Picture | RenderTarget::GBuffer);
        let harms = state.zwrite || (reaches_picture && bits::writes_pixels(state));
        let guarded = bits::guard(
            state,
            harms && !bits::depth_stops(self.frustum.mask, state.ztest),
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
