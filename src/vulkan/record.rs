//! Turns a prepared plan into commands.

use std::ffi::CStr;
use std::fmt::Display;
use std::io::Write;

use ash::vk::{self, ImageAspectFlags as Aspect};

use super::bound::Bound;
use super::convert;
use super::device::Device;
use super::extension::Recording;
use super::frame_data::FrameData;
use super::image::{Image, Usage, first_layer};

use super::prepare::Library;
use super::targets::Targets;
use crate::plan::{
    Action, Clear, Draw, Geometry, Plan, Program, Rect, RenderTarget, ScopeId, Step, display_exact,
};
use crate::state::ColorSpace;

/// Records one plan. It is made only by [`Recorder::new`], whose promise covers all its commands.
pub struct Recorder<'a> {
    device: &'a Device,
    commands: vk::CommandBuffer,
    plan: &'a Plan,
    library: &'a Library,
    targets: &'a Targets,

    /// The render pass that is open.
    target: Option<RenderTarget>,
    /// The labelled regions that are open.
    scopes: Vec<ScopeId>,
    label: Vec<u8>,
    bound: Bound<'a>,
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
    ) -> Self {
        let mut recorder = Self {
            device,
            commands,
            plan,
            library,
            targets,

            target: None,
            scopes: Vec::new(),
            label: Vec::new(),
            // SAFETY: the caller's promise.
            bound: unsafe { Bound::new(device, commands, plan, library, data) },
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
            library.passes.opening(plan.color_space),
            RenderTarget::Picture,
            &clear_values(&clear, plan.color_space),
        );
        recorder
    }

    /// Records the plan's step that has this number. Every step is one command under its own label,
    /// so a capture shows the frame as the plan lists it.
    pub fn step(&mut self, number: usize, step: &Step) {
        self.enter(step);
        self.begin_label(format_args!("{number} {}", step.label));
        let targets = self.targets;
        match step.action {
            Action::Draw(ref draw) => self.draw(draw, step, number - 1),
            Action::Clear(ref clear) => self.clear(clear, step),
            Action::CopyDepth => {
                self.copy(
                    (&targets.depth, Usage::DEPTH_STENCIL),
                    (&targets.scratch, 0),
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
        self.device.end_label(self.commands);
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
            self.begin_pass(
                self.library.passes.of(step.target, self.plan.color_space),
                step.target,
                &[],
            );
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
        target: RenderTarget,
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

    fn clear(&self, clear: &Clear, step: &Step) {
        let aspect = |wanted: bool, aspect| if wanted { aspect } else { Aspect::empty() };
        let aspects = [
            aspect(clear.color.is_some(), Aspect::COLOR),
            aspect(clear.depth.is_some(), Aspect::DEPTH)
                | aspect(clear.stencil.is_some(), Aspect::STENCIL),
        ];
        let rect = vk::ClearRect {
            rect: convert::rect(step.scissor),
            base_array_layer: 0,
            layer_count: 1,
        };
        for (aspect_mask, clear_value) in aspects
            .into_iter()
            .zip(clear_values(clear, self.plan.color_space_of(step.target)))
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

    /// A step's bindings and instance have the step's index.
    fn draw(&mut self, draw: &Draw, step: &Step, index: usize) {
        self.bound
            .ready_for(draw, self.library.bindings[index], step);
        let (device, commands) = (&self.device.raw, self.commands);
        // SAFETY: all that the pipeline uses is bound, and the plan's ranges lie in their arrays.
        unsafe {
            match &draw.geometry {
                Geometry::Mesh { indices, .. }
                | Geometry::Picked { indices, .. }
                | Geometry::Volume { indices, .. }
                | Geometry::Placed { indices } => {
                    // A user's shader is the only instance that it knows of.
                    let is_users = matches!(draw.program, Program::Shader { .. });
                    let instance = if is_users { 0 } else { index as u32 };
                    device.cmd_draw_indexed(
                        commands,
                        indices.len() as u32,
                        1,
                        indices.start,
                        0,
                        instance,
                    );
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
fn clear_values(clear: &Clear, space: ColorSpace) -> [vk::ClearValue; 2] {
    let (depth, stencil) = (
        clear.depth.unwrap_or_default(),
        clear.stencil.unwrap_or_default().into(),
    );
    [
        vk::ClearValue {
            color: vk::ClearColorValue {
                float32: space.decode_rgba(clear.color.unwrap_or_default()).into(),
            },
        },
        vk::ClearValue {
            depth_stencil: vk::ClearDepthStencilValue { depth, stencil },
        },
    ]
}
