//! Turns a prepared plan into commands.

use std::ffi::CStr;
use std::fmt::Display;
use std::io::Write;
use std::ops::Range;

use ash::vk::{self, ImageAspectFlags as Aspect};

use super::bound::Bound;
use super::convert;
use super::device::Device;
use super::extension::Recording;
use super::frame_data::FrameData;
use super::image::{Image, Usage, first_layer};
use super::overlap::{Handovers, Overlap};
use super::prepare::{Bindings, Library};
use super::targets::Targets;
use crate::plan::{
    Action, Clear, Draw, Geometry, Plan, Program, Rect, ScopeId, Step, Target, display_exact,
};

/// A label costs about as much to record as a draw, and keeps it from sharing a call with others. So a
/// longer plan has one on every step only for a tool.
const MOST_UNWATCHED_LABELS: usize = 500;

/// Records one plan. It is made only by [`Recorder::new`], whose promise covers all its commands.
pub struct Recorder<'a> {
    device: &'a Device,
    commands: vk::CommandBuffer,
    plan: &'a Plan,
    library: &'a Library,
    targets: &'a Targets,
    bindings: std::slice::Iter<'a, Bindings>,
    /// The render pass that is open.
    target: Option<Target>,
    /// The labelled regions that are open.
    scopes: Vec<ScopeId>,
    label: Vec<u8>,
    bound: Bound<'a>,
    handovers: Handovers<'a>,
    /// The indices of like steps that wait to be drawn in one call.
    waiting: Range<u32>,
}

impl<'a> Recorder<'a> {
    /// Clears the frame.
    ///
    /// # Safety
    /// `commands` is being recorded, outside a render pass, until [`Self::finish`]. The library, the
    /// targets and the data were prepared for this plan, and outlive the commands' execution.
    pub unsafe fn new(
        device: &'a Device,
        commands: vk::CommandBuffer,
        plan: &'a Plan,
        library: &'a Library,
        targets: &'a Targets,
        data: &'a FrameData,
        overlap: &'a Overlap,
    ) -> Self {
        let mut recorder = Self {
            device,
            commands,
            plan,
            library,
            targets,
            bindings: library.bindings.iter(),
            target: None,
            scopes: Vec::new(),
            label: Vec::new(),
            // SAFETY: the caller's promise.
            bound: unsafe { Bound::new(device, commands, plan, library, data) },
            // SAFETY: the caller's promise.
            handovers: unsafe { overlap.start(commands) },
            waiting: 0..0,
        };
        for image in targets.sampled() {
            // SAFETY: the caller's promise. A plan writes these images before it reads them.
            unsafe { image.barrier(commands, Usage::DISCARDED, Usage::SAMPLED) };
        }
        let clear = Clear {
            color: Some(display_exact(plan.background.extend(1.0))),
            depth: Some(1.0),
            stencil: Some(plan.clear_stencil),
        };
        recorder.begin_pass(
            *library.passes.opening,
            Target::Picture,
            &clear_values(&clear),
        );
        recorder
    }

    /// Records the plan's next step, which has this number.
    pub fn step(&mut self, number: usize, step: &Step) {
        let index = number as u32 - 1;
        self.record(step, index..index + 1);
    }

    /// As [`Self::step`], for all the steps in turn, when nothing has to happen between them.
    pub fn step_or_wait(&mut self, number: usize) {
        self.waiting.end = number as u32;
        if self.labels_steps() || self.library.repeats.get(number) != Some(&true) {
            let steps = std::mem::replace(&mut self.waiting, number as u32..number as u32);
            self.record(&self.plan.steps[steps.start as usize], steps);
        }
    }

    fn labels_steps(&self) -> bool {
        self.device.is_watched || self.plan.len() <= MOST_UNWATCHED_LABELS
    }

    /// Records `step`, and any repeats of it. `steps` are their indices.
    fn record(&mut self, step: &Step, steps: Range<u32>) {
        self.enter(step);
        let labelled = self.labels_steps();
        if labelled {
            self.begin_label(format_args!("{} {}", steps.start + 1, step.label));
        }
        let targets = self.targets;
        match step.action {
            Action::Draw(ref draw) => self.draw(draw, step.scissor, steps),
            Action::Clear(ref clear) => self.clear(clear, step.scissor),
            Action::CopyDepth => {
                let scratch = targets
                    .scratch
                    .as_ref()
                    .expect("a step targets the scratch depth");
                self.copy(
                    (&targets.depth, Usage::DEPTH_STENCIL),
                    (scratch, 0),
                    Aspect::DEPTH,
                    step.scissor,
                );
            }
            Action::CopyPicture { layer } => {
                self.copy(
                    (&targets.color, Usage::COLOR),
                    (&targets.shadow_mask, layer),
                    Aspect::COLOR,
                    step.scissor,
                );
            }
        }
        if labelled {
            self.device.end_label(self.commands);
        }
    }

    pub fn finish(mut self) {
        self.switch_scope(None);
        self.leave_pass();
    }

    /// Opens the step's labelled groups and its render pass. A copy runs outside any.
    ///
    /// A pass ends before the groups change and begins after, so that a capture shows each end in the
    /// group of the step that it belongs to.
    pub fn enter(&mut self, step: &Step) {
        let is_copy = matches!(step.action, Action::CopyDepth | Action::CopyPicture { .. });
        if is_copy || self.target != Some(step.target) {
            self.leave_pass();
        }
        self.switch_scope(step.scope);
        if !is_copy && self.target.is_none() {
            self.begin_pass(self.library.passes.of(step.target), step.target, &[]);
        }
    }

    /// Ends the open render pass, which leaves every image in its resting layout.
    pub fn leave_pass(&mut self) {
        if self.target.take().is_some() {
            // SAFETY: a render pass is open.
            unsafe { self.device.raw.cmd_end_render_pass(self.commands) };
        }
    }

    /// For commands between steps. A render pass may be open, until [`Self::leave_pass`].
    pub fn frame(&self) -> Recording<'a> {
        Recording {
            device: self.device,
            commands: self.commands,
            library: self.library,
            targets: self.targets,
        }
    }

    fn begin_pass(
        &mut self,
        pass: vk::RenderPass,
        target: Target,
        clear_values: &[vk::ClearValue],
    ) {
        let info = vk::RenderPassBeginInfo::default()
            .render_pass(pass)
            .framebuffer(self.targets.framebuffer(target))
            .render_area(convert::rect(self.plan.size.rect()))
            .clear_values(clear_values);
        // SAFETY: no pass is open, and the target's images are in their resting layouts.
        unsafe {
            self.device
                .raw
                .cmd_begin_render_pass(self.commands, &info, vk::SubpassContents::INLINE)
        };
        self.target = Some(target);
        self.handovers.start_pass();
    }

    fn switch_scope(&mut self, scope: Option<ScopeId>) {
        if self.scopes.last().copied() == scope {
            return;
        }
        let path = self.plan.scope_path(scope);
        let shared = self
            .scopes
            .iter()
            .zip(&path)
            .take_while(|(open, wanted)| open == wanted)
            .count();
        for _ in shared..self.scopes.len() {
            self.device.end_label(self.commands);
        }
        for &id in &path[shared..] {
            self.begin_label(self.plan.scope_name(id));
        }
        self.scopes = path;
    }

    fn begin_label(&mut self, text: impl Display) {
        self.label.clear();
        // Writing to a vector cannot fail.
        let _ = write!(self.label, "{text}\0");
        self.device.begin_label(
            self.commands,
            CStr::from_bytes_until_nul(&self.label).unwrap_or_default(),
        );
    }

    fn clear(&self, clear: &Clear, scissor: Rect) {
        let aspect = |wanted: bool, aspect| if wanted { aspect } else { Aspect::empty() };
        let aspects = [
            aspect(clear.color.is_some(), Aspect::COLOR),
            aspect(clear.depth.is_some(), Aspect::DEPTH)
                | aspect(clear.stencil.is_some(), Aspect::STENCIL),
        ];
        let rect = vk::ClearRect {
            rect: convert::rect(scissor),
            base_array_layer: 0,
            layer_count: 1,
        };
        for (aspect_mask, clear_value) in aspects
            .into_iter()
            .zip(clear_values(clear))
            .filter(|(aspect, _)| !aspect.is_empty())
        {
            let attachment = vk::ClearAttachment {
                aspect_mask,
                color_attachment: 0,
                clear_value,
            };
            // SAFETY: a render pass is open, and the scissor lies in its area.
            unsafe {
                self.device
                    .raw
                    .cmd_clear_attachments(self.commands, &[attachment], &[rect])
            };
        }
    }

    fn copy(
        &self,
        (source, resting): (&Image, Usage),
        (target, layer): (&Image, u32),
        aspect: Aspect,
        scissor: Rect,
    ) {
        let vk::Rect2D { offset, extent } = convert::rect(scissor);
        let offset = vk::Offset3D {
            x: offset.x,
            y: offset.y,
            z: 0,
        };
        let region = vk::ImageCopy {
            src_subresource: first_layer(aspect),
            src_offset: offset,
            dst_subresource: first_layer(aspect).base_array_layer(layer),
            dst_offset: offset,
            extent: extent.into(),
        };
        let (commands, from, to) = (self.commands, Usage::COPY_SOURCE, Usage::COPY_TARGET);
        // SAFETY: no pass is open, and the images agree in format, size and samples.
        unsafe {
            source.barrier(commands, resting, from);
            target.barrier(commands, Usage::SAMPLED, to);
            self.device.raw.cmd_copy_image(
                commands,
                *source.raw,
                from.layout,
                *target.raw,
                to.layout,
                &[region],
            );
            source.barrier(commands, from, resting);
            target.barrier(commands, to, Usage::SAMPLED);
        }
    }

    /// A step's instance has the step's index.
    fn draw(&mut self, draw: &Draw, scissor: Rect, instances: Range<u32>) {
        self.handovers
            .before_draw(draw.geometry.triangles() * instances.len());
        if !self.library.repeats[instances.start as usize] {
            let bindings = *self.bindings.next().expect("every draw was prepared");
            self.bound.ready_for(draw, bindings, scissor);
        }
        let (device, commands) = (&self.device.raw, self.commands);
        // SAFETY: all that the pipeline uses is bound, and the plan's ranges lie in their arrays.
        unsafe {
            match &draw.geometry {
                Geometry::Mesh { indices, .. }
                | Geometry::Picked { indices, .. }
                | Geometry::Volume { indices, .. } => {
                    let (count, copies) = (indices.len() as u32, instances.len() as u32);
                    // A user's shader is the only instance that it knows of.
                    let first = if let Program::Shader(_) = draw.program {
                        0
                    } else {
                        instances.start
                    };
                    device.cmd_draw_indexed(commands, count, copies, indices.start, 0, first);
                }
                Geometry::Triangles { points } => {
                    device.cmd_draw(commands, points.len() as u32, 1, points.start, 0)
                }
                Geometry::Screen { .. } => device.cmd_draw(commands, 3, 1, 0, 0),
                Geometry::Strokes { points, .. } => {
                    device.cmd_draw(commands, points.len() as u32 * 3, 1, points.start * 3, 0)
                }
            }
        }
    }
}

/// For the colour and for the depth-stencil attachment.
fn clear_values(clear: &Clear) -> [vk::ClearValue; 2] {
    let (depth, stencil) = (
        clear.depth.unwrap_or_default(),
        clear.stencil.unwrap_or_default().into(),
    );
    [
        vk::ClearValue {
            color: vk::ClearColorValue {
                float32: clear.color.unwrap_or_default().into(),
            },
        },
        vk::ClearValue {
            depth_stencil: vk::ClearDepthStencilValue { depth, stencil },
        },
    ]
}
