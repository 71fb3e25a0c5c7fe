//! The vertex input of pipelines.

use std::mem::offset_of;

use ash::vk;
use glam::{Vec3, Vec4};

use super::uniforms::Instance;
use crate::mesh::Vertex;

/// The vertex buffers, by their bindings.
pub const VERTICES: u32 = 0;
pub const TANGENTS: u32 = 1;
pub const INSTANCES: u32 = 2;

/// Where a vertex shader's inputs come from.
#[derive(Clone, Copy)]
pub enum Attributes {
    None,
    /// Volume vertices, and the matrix that places them.
    Volume,
    /// A bit for each location read.
    Mesh {
        locations: u32,
    },
}

impl Attributes {
    /// The locations of the position and the normal.
    pub const SHAPE: u32 = 0b11;
    /// Of the uv and the colour.
    pub const LOOK: u32 = 0b11 << 2;
    pub const TANGENT: u32 = 1 << 4;
    pub const MODEL: u32 = 0b111 << 5;
    pub const NORMAL_MATRIX: u32 = 0b111 << 8;

    pub fn describe(
        self,
    ) -> (
        Vec<vk::VertexInputBindingDescription>,
        Vec<vk::VertexInputAttributeDescription>,
    ) {
        let (three, four) = (
            vk::Format::R32G32B32_SFLOAT,
            vk::Format::R32G32B32A32_SFLOAT,
        );
        let (stride, position, locations) = match self {
            Self::None => (0, three, 0),
            Self::Volume => (size_of::<Vec4>(), four, 1 | Self::MODEL),
            Self::Mesh { locations } => (size_of::<Vertex>(), three, locations),
        };
        let of_vertex = [
            (VERTICES, offset_of!(Vertex, position), position),
            (VERTICES, offset_of!(Vertex, normal), three),
            (VERTICES, offset_of!(Vertex, uv), vk::Format::R32G32_SFLOAT),
            (
                VERTICES,
                offset_of!(Vertex, color),
                vk::Format::R8G8B8A8_UNORM,
            ),
            (TANGENTS, 0, four),
        ];
        let matrix = |start: usize, size: usize, format| {
            (0..3).map(move |index| (INSTANCES, start + index * size, format))
        };
        let all = of_vertex
            .into_iter()
            .chain(matrix(
                offset_of!(Instance, model_rows),
                size_of::<Vec4>(),
                four,
            ))
            .chain(matrix(
                offset_of!(Instance, normal_columns),
                size_of::<Vec3>(),
                three,
            ));
        let attributes: Vec<_> = (0..)
            .zip(all)
            .filter(|(location, _)| locations & 1 << location != 0)
            .map(
                |(location, (binding, offset, format))| vk::VertexInputAttributeDescription {
                    location,
                    binding,
                    format,
                    offset: offset as u32,
                },
            )
            .collect();
        let bindings = (0..)
            .zip([stride, size_of::<Vec4>(), size_of::<Instance>()])
            .filter(|&(binding, _)| {
                attributes
                    .iter()
                    .any(|attribute| attribute.binding == binding)
            })
            .map(|(binding, stride)| {
                vk::VertexInputBindingDescription::default()
                    .binding(binding)
                    .stride(stride as u32)
                    .input_rate(if binding == INSTANCES {
                        vk::VertexInputRate::INSTANCE
                    } else {
                        vk::VertexInputRate::VERTEX
                    })
            })
            .collect();
        (bindings, attributes)
    }
}
