//! Wavefront OBJ files.

use glam::{Vec2, Vec3};

use super::{Bounds, Mesh, Vertex};
use crate::error::{Diagnostic, Result};
use crate::input::{Reader, Source};

/// Where a loaded model lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Placement {
    /// As the file says.
    AsWritten,
    /// Centred, and scaled so that its longest side is one unit.
    UnitCube,
}

pub fn load_obj(reader: &mut Reader, source: &Source, placement: Placement) -> Result<Mesh> {
    let text = reader.text(source)?;
    let (models, _) = tobj::load_obj_buf(&mut text.as_bytes(), &tobj::GPU_LOAD_OPTIONS, |_| {
        Ok(Default::default())
    })
    .map_err(|cause| Diagnostic::new(source, cause.to_string()))?;
    let (mut vertices, mut indices) = (Vec::new(), Vec::new());
    for tobj::Model { mesh, .. } in models {
        let first = vertices.len() as u32;
        indices.extend(mesh.indices.iter().map(|index| first + index));
        vertices.extend(
            mesh.positions
                .chunks_exact(3)
                .enumerate()
                .map(|(i, position)| Vertex {
                    position: Vec3::from_slice(position),
                    normal: mesh
                        .normals
                        .get(3 * i..3 * i + 3)
                        .map_or(Vec3::ZERO, Vec3::from_slice),
                    uv: mesh
                        .texcoords
                        .get(2 * i..2 * i + 2)
                        .map_or(Vec2::ZERO, Vec2::from_slice),
                    color: [255; 4],
                }),
        );
    }
    if indices.is_empty() {
        return Err(Diagnostic::new(source, "has no faces").into());
    }
    let mut sums = vec![Vec3::ZERO; vertices.len()];
    for triangle in indices.chunks_exact(3) {
        let [a, b, c] = [0, 1, 2].map(|corner| vertices[triangle[corner] as usize].position);
        for &index in triangle {
            sums[index as usize] += (b - a).cross(c - a);
        }
    }
    let bounds = Bounds::around(vertices.iter().map(|vertex| vertex.position));
    for (vertex, sum) in vertices.iter_mut().zip(sums) {
        vertex.normal = vertex.normal.normalize_or(sum.normalize_or(Vec3::Y));
        if placement == Placement::UnitCube {
            vertex.position = (vertex.position - bounds.center()) / bounds.size().max_element();
        }
    }
    Ok(Mesh::plain(source.to_string(), vertices, indices))
}
