//! When a point on an operand's face is on the result's surface, as a formula over the other operands.
//!
//! It is there when the result is solid just behind it and empty just in front. Testing beside the
//! face rather than on it settles coplanar faces: a cutter flush with a surface cuts through it.

use std::cmp::Reverse;

use crate::mesh::Bounds;
use crate::scene::Solid;
use crate::state::Face;

/// Where a point is tested, as the camera sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Probe {
    Behind,
    InFront,
}

/// `Known` stands only at the top, and `Any` has at least two options.
#[derive(Clone, Debug, PartialEq)]
pub enum Condition {
    Known(bool),
    /// The probe is inside the object with this index.
    Inside(usize, Probe),
    Not(Box<Condition>),
    Any(Vec<Condition>),
}

impl Condition {
    /// For the points of one side of `operand`. They are outside every object that is not `nearby`.
    pub fn on_surface(
        solid: &Solid,
        operand: usize,
        face: Face,
        nearby: &dyn Fn(usize) -> bool,
    ) -> Self {
        let solid_at = |probe| {
            Self::of(solid, &|index| match index {
                _ if index == operand => {
                    Self::Known((face == Face::Front) == (probe == Probe::Behind))
                }
                _ if nearby(index) => Self::Inside(index, probe),
                _ => Self::Known(false),
            })
        };
        Self::any([solid_at(Probe::Behind).not(), solid_at(Probe::InFront)]).not()
    }

    fn of(solid: &Solid, inside: &dyn Fn(usize) -> Self) -> Self {
        let of = |solid| Self::of(solid, inside);
        match solid {
            &Solid::Object(index) => inside(index),
            Solid::Union(solids) => Self::any(solids.iter().map(of)),
            Solid::Intersection(solids) => {
                Self::any(solids.iter().map(|solid| of(solid).not())).not()
            }
            Solid::Difference(solids) => {
                Self::any(std::iter::once(of(&solids[0]).not()).chain(solids[1..].iter().map(of)))
                    .not()
            }
        }
    }

    fn not(self) -> Self {
        match self {
            Self::Known(value) => Self::Known(!value),
            Self::Not(opposite) => *opposite,
            other => Self::Not(Box::new(other)),
        }
    }

    fn any(options: impl IntoIterator<Item = Self>) -> Self {
        let mut open = Vec::new();
        for option in options {
            match option {
                Self::Known(true) => return option,
                Self::Known(false) => {}
                Self::Any(nested) => open.extend(nested),
                other => open.push(other),
            }
        }
        // The option that needs most bits goes first, while no result is being held.
        open.sort_by_cached_key(|option| Reverse(option.bits_needed()));
        if open.len() > 1 {
            Self::Any(open)
        } else {
            open.pop().unwrap_or(Self::Known(false))
        }
    }

    /// At most one more than the base-2 logarithm of the number of operands.
    pub fn bits_needed(&self) -> u32 {
        match self {
            Self::Known(_) | Self::Inside(..) => 1,
            Self::Not(opposite) => opposite.bits_needed(),
            Self::Any(options) => options[0].bits_needed().max(options[1].bits_needed() + 1),
        }
    }
}

/// The options in order, with objects that lie apart put together: a point is inside at most one of
/// those, so they can all invert the same bit.
pub fn exclusive_groups(
    options: &[Condition],
    bounds: impl Fn(usize) -> Bounds,
) -> Vec<Vec<&Condition>> {
    let exclusive = |a: &Condition, b: &Condition| match (a, b) {
        (&Condition::Inside(a, first), &Condition::Inside(b, second)) => {
            first == second && bounds(a).intersection(bounds(b)).is_empty()
        }
        _ => false,
    };
    let mut groups: Vec<Vec<&Condition>> = Vec::new();
    for option in options {
        match groups
            .iter_mut()
            .find(|group| group.iter().all(|other| exclusive(option, other)))
        {
            Some(group) => group.push(option),
            None => groups.push(vec![option]),
        }
    }
    groups
}
