//! Set 1 of the built-in programs: a surface's textures, and the uniforms of `shaders/material.glsl`.

use std::collections::hash_map::Entry;
use std::sync::{Arc, Weak};

use ash::vk::{self, DescriptorType as Type};
use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use gpu_allocator::MemoryLocation;
use rustc_hash::FxHashMap;

use super::buffer::Buffer;
use super::descriptors::{Set, SetLayout};
use super::device::Device;
use super::image::Image;
use super::mipmaps::AlphaUse;
use super::resources::{Copies, Resources};
use super::texture::{SamplerForm, TextureForm};
use crate::error::Result;
use crate::mesh::{Sampling, Texture, TextureMap};
use crate::plan::SurfaceMaterial;
use crate::state::{ColorSpace, linear_to_srgb};

/// The maps have the first bindings, and the uniforms the next.
const MAPS: usize = 6;
/// A set whose textures live on is dropped once it has gone unused for this many frames.
const IDLE_FRAMES: u64 = 10_000;

pub fn layout(device: &Arc<Device>) -> Result<SetLayout> {
    let kinds = [Type::COMBINED_IMAGE_SAMPLER; MAPS]
        .into_iter()
        .chain([Type::UNIFORM_BUFFER]);
    SetLayout::new(device, "material", (0..).zip(kinds))
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct MaterialUniform {
    transforms: [[[f32; 4]; 2]; MAPS],
    emissive: Vec3,
    cutout_threshold: f32,
    metallic: f32,
    roughness: f32,
    normal_scale: f32,
    occlusion_strength: f32,
}

/// All that a set holds. White stands in for a map that the surface lacks.
struct Contents<'a> {
    maps: [(&'a Arc<Texture>, TextureForm, SamplerForm); MAPS],
    uniform: MaterialUniform,
}

/// The textures' addresses, which the set's weak references keep from being used again, and the rest.
type Key = (
    [(usize, TextureForm, SamplerForm); MAPS],
    [u32; size_of::<MaterialUniform>() / 4],
);

struct MaterialSet {
    set: Set,
    textures: [Weak<Texture>; MAPS],
    _images: Vec<Arc<Image>>,
    _uniforms: Buffer,
}

pub struct MaterialSets {
    /// Most surfaces have a texture and no more, and these are quicker to find.
    plain: Copies<Texture, ColorSpace, MaterialSet>,
    /// Each is here with the last frame that used it.
    others: FxHashMap<Key, (MaterialSet, u64)>,
    pub white: Arc<Texture>,
}

impl MaterialSets {
    pub fn new() -> Self {
        Self {
            plain: Copies::new(),
            others: FxHashMap::default(),
            white: Arc::new(Texture::solid("white", [255; 4])),
        }
    }

    pub fn evict(&mut self, finished_frame: u64) {
        self.plain.evict(finished_frame);
        self.others.retain(|_, (set, last_frame)| {
            let is_alive = set
                .textures
                .iter()
                .all(|texture| texture.strong_count() > 0);
            *last_frame + if is_alive { IDLE_FRAMES } else { 0 } > finished_frame
        });
    }

    pub fn get(
        &mut self,
        layout: &SetLayout,
        resources: &mut Resources,
        texture: Option<&Arc<Texture>>,
        material: Option<&SurfaceMaterial>,
        space: ColorSpace,
    ) -> Result<vk::DescriptorSet> {
        let (white, frame) = (&self.white, resources.frame);
        let Some(material) = material else {
            let make = || {
                Contents::of(texture, &SurfaceMaterial::default(), space, white)
                    .make(layout, resources)
            };
            return Ok(self
                .plain
                .get(texture.unwrap_or(white), space, frame, make)?
                .set
                .raw);
        };
        let contents = Contents::of(texture, material, space, white);
        let (made, last_frame) = match self.others.entry(contents.key()) {
            Entry::Occupied(made) => made.into_mut(),
            Entry::Vacant(vacancy) => vacancy.insert((contents.make(layout, resources)?, frame)),
        };
        *last_frame = frame;
        Ok(made.set.raw)
    }
}

impl<'a> Contents<'a> {
    fn of(
        texture: Option<&'a Arc<Texture>>,
        material: &'a SurfaceMaterial,
        space: ColorSpace,
        white: &'a Arc<Texture>,
    ) -> Self {
        let (cutout, factors) = (
            material.cutout.as_ref(),
            material.metallic_roughness.as_ref(),
        );
        let (normals, occlusion) = (
            material.normal_map.as_ref(),
            material.occlusion_map.as_ref(),
        );
        let colors = |alpha| TextureForm {
            is_srgb: space == ColorSpace::Linear,
            alpha,
            ..TextureForm::DATA
        };
        let cutout_map = cutout.and_then(|cutout| cutout.map.as_ref());
        let cutout_threshold = cutout.map_or(0.0, |cutout| cutout.threshold.min(2.0));
        let cut = AlphaUse::Cutout((cutout_threshold * 255.0).ceil() as u8);
        let own_alpha = match texture.zip(cutout_map) {
            Some((texture, map)) if Arc::ptr_eq(texture, &map.texture) => cut,
            _ if material.blends => AlphaUse::Opacity,
            _ => AlphaUse::Data,
        };
        let map =
            |map: Option<&'a TextureMap>, form| map.map(|map| (&map.texture, form, map.sampling));
        let maps = [
            texture.map(|texture| (texture, colors(own_alpha), material.sampling)),
            map(cutout_map, colors(cut)),
            map(
                factors.and_then(|factors| factors.map.as_ref()),
                TextureForm::DATA,
            ),
            map(normals.map(|(map, _)| map), TextureForm::DATA),
            map(material.emissive_map.as_ref(), colors(AlphaUse::Data)),
            map(occlusion.map(|(map, _)| map), TextureForm::DATA),
        ]
        .map(|map| map.unwrap_or((white, TextureForm::DATA, Sampling::default())));
        let rows = |(.., sampling): (_, _, Sampling)| {
            let [x, y, offset] = sampling.transform.to_cols_array_2d();
            [0, 1].map(|row| [x[row], y[row], offset[row], 0.0])
        };
        Self {
            maps: maps.map(|(texture, form, sampling)| (texture, form, sampling.into())),
            uniform: MaterialUniform {
                transforms: maps.map(rows),
                emissive: match space {
                    ColorSpace::Gamma => material.emissive.map(linear_to_srgb),
                    ColorSpace::Linear => material.emissive,
                },
                cutout_threshold,
                metallic: factors.map_or(0.0, |factors| factors.metallic),
                roughness: factors.map_or(0.0, |factors| factors.roughness),
                normal_scale: normals.map_or(0.0, |&(_, scale)| scale),
                occlusion_strength: occlusion.map_or(0.0, |&(_, strength)| strength),
            },
        }
    }

    fn key(&self) -> Key {
        let maps = (self.maps)
            .map(|(texture, form, sampler)| (Arc::as_ptr(texture).addr(), form, sampler));
        (maps, bytemuck::cast(self.uniform))
    }

    fn make(&self, layout: &SetLayout, resources: &mut Resources) -> Result<MaterialSet> {
        let (name, size) = (&self.maps[0].0.name, size_of::<MaterialUniform>());
        let (usage, location) = (
            vk::BufferUsageFlags::UNIFORM_BUFFER,
            MemoryLocation::CpuToGpu,
        );
        let mut uniforms = Buffer::new(&layout.raw.device, name, size, usage, location)?;
        uniforms.write(0, bytemuck::bytes_of(&self.uniform));
        let (set, mut images) = (layout.allocate(name)?, Vec::new());
        for (binding, &(texture, form, sampler)) in (0..).zip(&self.maps) {
            let (image, sampler) = (resources.image(texture, form)?, resources.sampler(sampler)?);
            // SAFETY: the set is new.
            unsafe { set.write_image(binding, *image.view, sampler) };
            images.push(image);
        }
        // SAFETY: the set is new, and the buffer has this size.
        unsafe { set.write_buffer(MAPS as u32, *uniforms.raw, 0, size) };
        Ok(MaterialSet {
            set,
            textures: self.maps.map(|(texture, ..)| Arc::downgrade(texture)),
            _images: images,
            _uniforms: uniforms,
        })
    }
}
