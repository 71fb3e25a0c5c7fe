//! The images that a frame draws into, with their framebuffers.

use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Use};
use rustc_hash::FxHashMap;

use super::device::Device;
use super::image::{COLOR_FORMAT, Image, ImageDesc, Usage, color_format, first_layer};
use super::owned::Owned;
use super::render_pass::{FLOAT_FORMAT, RenderPasses};
use crate::error::{Error, Result};
use crate::plan::{Action, Plan, RenderTarget, Size};
use crate::state::ColorSpace;

/// Which images a plan needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Needs {
    pub size: Size,
    color_space: ColorSpace,
    mask_layers: u32,
    scratch: bool,
    deferred: bool,
}

impl Needs {
    pub fn of(plan: &Plan) -> Self {
        let mut needs = Self {
            size: plan.size,
            color_space: plan.color_space,
            mask_layers: plan.mask_layers,
            scratch: false,
            deferred: false,
        };
        for step in &plan.steps {
            needs.scratch |= step.target.has_scratch_buffer()
                || matches!(&step.action, Action::Draw(draw) if draw.reads_scratch());
            needs.deferred |= matches!(step.target, RenderTarget::GBuffer | RenderTarget::LightSum);
        }
        needs
    }

    /// Keeps what `earlier` had at this size, so that an effect coming in and out of view makes no images.
    pub fn keeping(self, earlier: Self) -> Self {
        if self.size != earlier.size {
            return self;
        }
        Self {
            size: self.size,
            color_space: self.color_space,
            mask_layers: self.mask_layers.max(earlier.mask_layers),
            scratch: self.scratch || earlier.scratch,
            deferred: self.deferred || earlier.deferred,
        }
    }
}

pub struct Framebuffer {
    pub raw: Owned<vk::Framebuffer>,
    _views: Vec<Owned<vk::ImageView>>,
}

pub struct DeferredImages {
    pub albedo: Image,
    pub normal: Image,
    pub light_sum: Image,
}

/// Single-sampled copies of a multisampled frame.
pub struct Resolved {
    pub framebuffer: Framebuffer,
    pub color: Image,
    pub depth: Image,
}

pub struct Targets {
    pub needs: Needs,
    framebuffers: FxHashMap<RenderTarget, Framebuffer>,
    pub resolved: Option<Resolved>,
    pub color: Image,
    pub depth: Image,
    pub shadow_mask: Image,
    pub scratch: Image,
    pub deferred: Option<DeferredImages>,
}

impl Targets {
    pub fn new(device: &Arc<Device>, passes: &RenderPasses, needs: Needs) -> Result<Self> {
        check_limits(device, needs)?;
        let copied = Use::TRANSFER_SRC | Use::TRANSFER_DST | Use::SAMPLED;
        let color = |name, format| ImageDesc {
            samples: passes.samples,
            ..ImageDesc::flat(name, needs.size, format, Use::COLOR_ATTACHMENT | copied)
        };
        let depth = |name| ImageDesc {
            usage: Use::DEPTH_STENCIL_ATTACHMENT | copied,
            ..color(name, passes.depth_format)
        };
        let picture_format = color_format(needs.color_space);
        let image = |desc| Image::new(device, desc);
        let deferred = || -> Result<_> {
            Ok(DeferredImages {
                albedo: image(color("g-buffer albedo", picture_format))?,
                normal: image(color("g-buffer normal", FLOAT_FORMAT))?,
                light_sum: image(color("light sum", FLOAT_FORMAT))?,
            })
        };
        // Some programs name the mask and the scratch buffer even when they read only one.
        let size_if = |is_needed: bool| {
            if is_needed {
                needs.size
            } else {
                Size {
                    width: 1,
                    height: 1,
                }
            }
        };
        // Workaround: a multisampled array of one layer.
        let least_layers = 1 + u32::from(device.adapter.is_layered && passes.samples > 1);
        let mut targets = Self {
            needs,
            framebuffers: FxHashMap::default(),
            resolved: None,
            color: image(color("picture", picture_format))?,
            depth: image(depth("depth and stencil"))?,

            shadow_mask: image(ImageDesc {
                size: size_if(needs.mask_layers > 0),
                layers: needs.mask_layers.max(least_layers),
                view_type: vk::ImageViewType::TYPE_2D_ARRAY,
                ..color("shadow mask", COLOR_FORMAT)
            })?,
            scratch: image(ImageDesc {
                size: size_if(needs.scratch),
                ..depth("scratch depth and stencil")
            })?,
            deferred: needs.deferred.then(deferred).transpose()?,
        };
        targets.framebuffers = targets.make_framebuffers(passes)?;
        if let Some(pass) = &passes.depth_resolve {
            let color = image(ImageDesc {
                samples: 1,
                ..color("resolved picture", picture_format)
            })?;
            let depth = image(ImageDesc {
                samples: 1,
                ..depth("resolved depth and stencil")
            })?;
            let framebuffer = Framebuffer::new(
                "resolve depth",
                **pass,
                needs.size,
                &[(&targets.depth, 0), (&depth, 0)],
            )?;
            targets.resolved = Some(Resolved {
                framebuffer,
                color,
                depth,
            });
        }
        Ok(targets)
    }

    fn make_framebuffers(
        &self,
        passes: &RenderPasses,
    ) -> Result<FxHashMap<RenderTarget, Framebuffer>> {
        let (color, depth) = ((&self.color, 0), (&self.depth, 0));
        let scratch = self.scratch_if_any().map(|scratch| (scratch, 0));
        let mut wanted = vec![(RenderTarget::Picture, vec![color, depth])];
        for layer in 0..self.needs.mask_layers {
            let mask = (&self.shadow_mask, layer);
            wanted.push((RenderTarget::ShadowMask(layer), vec![mask, depth]));
            wanted.extend(
                scratch.map(|scratch| (RenderTarget::ScratchMask(layer), vec![mask, scratch])),
            );
        }
        wanted.extend(scratch.map(|scratch| (RenderTarget::Scratch, vec![color, scratch])));
        if let Some(images) = &self.deferred {
            wanted.push((
                RenderTarget::GBuffer,
                vec![color, (&images.albedo, 0), (&images.normal, 0), depth],
            ));
            wanted.push((RenderTarget::LightSum, vec![(&images.light_sum, 0), depth]));
        }
        wanted
            .into_iter()
            .map(|(target, layers)| {
                Ok((
                    target,
                    Framebuffer::new(
                        &target.name(),
                        passes.of(target, self.needs.color_space),
                        self.needs.size,
                        &layers,
                    )?,
                ))
            })
            .collect()
    }

    /// The scratch buffer, if it has the frame's size.
    pub fn scratch_if_any(&self) -> Option<&Image> {
        self.needs.scratch.then_some(&self.scratch)
    }

    /// For a target of the plan that these were made for.
    pub fn framebuffer(&self, target: RenderTarget) -> vk::Framebuffer {
        *self.framebuffers[&target].raw
    }

    /// The images that rest ready to be sampled.
    pub fn sampled(&self) -> impl Iterator<Item = &Image> {
        let deferred = self
            .deferred
            .iter()
            .flat_map(|images| [&images.albedo, &images.normal, &images.light_sum]);
        std::iter::once(&self.shadow_mask)
            .chain([&self.scratch])
            .chain(deferred)
    }

    /// The finished picture, at one sample a pixel.
    pub fn picture(&self) -> &Image {
        self.resolved
            .as_ref()
            .map_or(&self.color, |resolved| &resolved.color)
    }

    /// Leaves [`Self::picture`] as a [`Usage::COPY_SOURCE`].
    ///
    /// # Safety
    /// `commands` is being recorded, after the plan's last render pass.
    pub unsafe fn finish_picture(&self, commands: vk::CommandBuffer) {
        // SAFETY: the caller's promise; both images have the frame's size and format.
        unsafe {
            self.color
                .barrier(commands, Usage::COLOR, Usage::COPY_SOURCE);
            if let Some(Resolved {
                color: resolved, ..
            }) = &self.resolved
            {
                let layer = first_layer(vk::ImageAspectFlags::COLOR);
                let region = vk::ImageResolve::default()
                    .src_subresource(layer)
                    .dst_subresource(layer)
                    .extent(vk::Extent2D::from(self.needs.size).into());
                let (from, to) = (Usage::COPY_SOURCE.layout, Usage::COPY_TARGET.layout);
                resolved.barrier(commands, Usage::DISCARDED, Usage::COPY_TARGET);
                resolved.raw.device.raw.cmd_resolve_image(
                    commands,
                    *self.color.raw,
                    from,
                    *resolved.raw,
                    to,
                    &[region],
                );
                resolved.barrier(commands, Usage::COPY_TARGET, Usage::COPY_SOURCE);
            }
        }
    }
}

impl Framebuffer {
    fn new(name: &str, pass: vk::RenderPass, size: Size, layers: &[(&Image, u32)]) -> Result<Self> {
        let views = layers
            .iter()
            .map(|(image, layer)| image.attachment_view(name, *layer))
            .collect::<Result<Vec<_>>>()?;
        let handles: Vec<_> = views.iter().map(|view| **view).collect();
        let info = vk::FramebufferCreateInfo::default()
            .render_pass(pass)
            .attachments(&handles)
            .width(size.width)
            .height(size.height)
            .layers(1);
        // SAFETY: the views have this size, and the formats and order of the pass's attachments.
        let raw = unsafe { Owned::new(&views[0].device, name, &info) }?;
        Ok(Self { raw, _views: views })
    }
}

fn check_limits(
    device: &Device,
    Needs {
        size, mask_layers, ..
    }: Needs,
) -> Result<()> {
    let limits = device.limits();
    let width = limits
        .max_framebuffer_width
        .min(limits.max_image_dimension2_d);
    let height = limits
        .max_framebuffer_height
        .min(limits.max_image_dimension2_d);
    let name = &device.adapter.info.name;
    if size.width > width || size.height > height {
        let Size {
            width: wanted_width,
            height: wanted_height,
        } = size;
        return Err(Error::Unavailable(format!(
            "{name} draws pictures up to {width}x{height}, not {wanted_width}x{wanted_height}"
        )));
    }
    if mask_layers > limits.max_image_array_layers {
        return Err(Error::Unavailable(format!(
            "{name} cannot hold {mask_layers} layers of shadow mask"
        )));
    }
    Ok(())
}
