//! The effects that draw objects in place of their materials, or that join several objects.

use std::sync::Arc;

use glam::Vec4;

use crate::state::keywords;

/// What draws an object. All but the first take a material of one pass without stencil state.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Technique {
    /// Its material.
    #[default]
    Material,
    /// Nothing, or an effect that names it. It may still cast a shadow and have an outline.
    Hidden,
    /// Cut by a plane, and capped.
    Section(Section),
    /// Laid on a face of the object with this index.
    Decal { base: usize },
    /// The area that its triangles wind round.
    Path(FillRule),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Section {
    /// In the mesh's own space, positive on the side that is kept.
    pub plane: Vec4,
    pub cap_color: Option<Vec4>,
}

keywords! {
    /// Which points a path covers, by how often it winds round them.
    FillRule { NonZero = "nonzero", EvenOdd = "evenodd" }
}

/// An object's shape in one flat colour.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FlatSilhouette {
    /// Of the part in sight, in place of the object's own surface.
    pub color: Option<Vec4>,
    /// Of the part that other objects hide.
    pub hidden_color: Option<Vec4>,
}

#[derive(Clone, Debug)]
pub struct Csg {
    pub name: Arc<str>,
    pub tree: Solid,
}

/// A solid made of objects with closed meshes. No list is empty.
#[derive(Clone, Debug, PartialEq)]
pub enum Solid {
    Object(usize),
    Union(Vec<Solid>),
    Intersection(Vec<Solid>),
    /// The first, less all the others.
    Difference(Vec<Solid>),
}

/// How an object takes part in a solid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Share {
    Subtracted,
    /// Added, and then trimmed by others.
    Trimmed,
    /// Added under unions alone, so all of it is in the solid.
    Whole,
}

impl Solid {
    /// Each use of an object.
    pub fn operands(&self) -> Vec<(usize, Share)> {
        let mut found = Vec::new();
        self.collect(Share::Whole, &mut found);
        found
    }

    fn collect(&self, share: Share, found: &mut Vec<(usize, Share)>) {
        let trimmed = share.min(Share::Trimmed);
        let opposite = if share == Share::Subtracted {
            Share::Trimmed
        } else {
            Share::Subtracted
        };
        let (solids, first, others) = match self {
            &Self::Object(index) => return found.push((index, share)),
            Self::Union(solids) => (solids, share, share),
            Self::Intersection(solids) => (solids, trimmed, trimmed),
            Self::Difference(solids) => (solids, trimmed, opposite),
        };
        for (index, solid) in solids.iter().enumerate() {
            solid.collect(if index == 0 { first } else { others }, found);
        }
    }
}

/// Colours the space that two solids share, through whatever is in front of it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Highlight {
    pub objects: [usize; 2],
    pub color: Vec4,
}

keywords! {
    /// When opaque lit surfaces are shaded: as they are drawn, or light by light afterwards.
    RenderPath { Forward = "forward", Deferred = "deferred" }
}
