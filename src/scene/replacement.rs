//! A user's model in the place of an object's mesh.

use std::sync::Arc;

use glam::Vec3;
use rustc_hash::FxHashMap;

use super::Object;
use crate::mesh::{Bounds, Mesh, Vertex};

pub struct Replacement {
    /// Centred in the unit cube.
    model: Arc<Mesh>,
    /// By the bits of the place's corners.
    fitted: FxHashMap<[[u32; 3]; 2], Arc<Mesh>>,
}

impl Replacement {
    pub fn new(model: Arc<Mesh>) -> Self {
        Self {
            model,
            fitted: FxHashMap::default(),
        }
    }

    pub fn is_used(&self) -> bool {
        !self.fitted.is_empty()
    }

    /// The model is moved into the old mesh's space, so that the object still turns about the same
    /// point, and `extrude` and `offset` of its passes keep their size.
    pub fn apply(&mut self, object: &mut Object) {
        let largest = object.scale.abs().max_element();
        let stretch = object.scale.abs() / largest;
        let place = Bounds {
            min: object.mesh.bounds.min * stretch,
            max: object.mesh.bounds.max * stretch,
        };
        let key = [place.min, place.max].map(|corner| corner.to_array().map(f32::to_bits));
        let fitted = self.fitted.entry(key);
        object.mesh = fitted
            .or_insert_with(|| Arc::new(fit(&self.model, place)))
            .clone();
        object.scale = object.scale.signum() * largest;
        object.look.texture = None;
        object.look.texture_scale = None;
        if self.model.parts.iter().any(|part| part.texture.is_some()) {
            // The old colour would stain the model's own texture.
            object.look.color = object.look.color.map(|color| Vec3::ONE.extend(color.w));
        }
    }
}

/// Centred on `place`, standing on its base, and with the same longest side.
fn fit(model: &Mesh, place: Bounds) -> Mesh {
    let size = place.size().max_element();
    let base = |bounds: Bounds| bounds.center().with_y(bounds.min.y);
    let moved = model.vertices.iter().map(|vertex| Vertex {
        position: (vertex.position - base(model.bounds)) * size + base(place),
        ..*vertex
    });
    Mesh::new(
        model.name.clone(),
        moved.collect(),
        model.indices.clone(),
        model.parts.clone(),
    )
}
