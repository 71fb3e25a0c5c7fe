//! When a point on an operand's face is on the result's surface, as a formula over the other operands.
//!
//! Going up the tree from the operand, the point must be inside whatever it is intersected with, and
//! outside whatever it is united with. The first is tested just behind the face and the second just in
//! front, which settles coplanar faces: a cutter flush with a surface cuts through it, and flush faces
//! of a union both stay.

use std::cmp::Reverse;

use crate::mesh::CsgTree;
use crate::state::{Cull, Face};

/// Where a point is tested, as the camera sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Probe {
    Behind,
    InFront,
    /// Behind the point, but never beyond the object's back. See [`super::flush`].
    BehindOrThrough,
}

impl Probe {
    /// The one that lies outside an operand, from its points on this side.
    pub fn outward_of(face: Face) -> Self {
        if face == Face::Front {
            Self::InFront
        } else {
            Self::Behind
        }
    }

    /// The draws that count an object's faces: what each culls, and which way it moves them in depth.
    pub fn counts(self) -> &'static [(Cull, f32)] {
        match self {
            Self::Behind => &[(Cull::Off, -1.0)],
            Self::InFront => &[(Cull::Off, 1.0)],
            Self::BehindOrThrough => &[(Cull::Back, -1.0), (Cull::Front, 0.0)],
        }
    }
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

/// The points of one side of one operand.
pub struct Points<'a> {
    pub operand: usize,
    pub face: Face,
    /// They are outside every object for which this is false.
    pub may_be_in: &'a dyn Fn(usize) -> bool,
    pub may_share_edge: &'a dyn Fn(usize) -> bool,
}

impl Points<'_> {
    /// Where they are on the front of a solid, or on its back.
    pub fn on_surface_of(&self, solid: &CsgTree, side: Face) -> Condition {
        self.where_entering(solid, side == Face::Front)
    }

    /// Narrows a condition to the points that no other part of their own operand covers.
    pub fn outside_own_operand(&self, condition: Condition) -> Condition {
        let outward = Probe::outward_of(self.face);
        Condition::any([Condition::Inside(self.operand, outward), condition.not()]).not()
    }

    /// Where a ray enters the solid at these points, or, if not `inside`, its complement.
    fn where_entering(&self, solid: &CsgTree, inside: bool) -> Condition {
        let (terms, needs_all) = match terms(solid, inside) {
            Ok(split) => split,
            Err(index) => {
                return Condition::Known(
                    index == self.operand && inside == (self.face == Face::Front),
                );
            }
        };
        Condition::any(terms.iter().enumerate().map(|(position, &(term, inside))| {
            let entering = self.where_entering(term, inside);
            if entering == Condition::Known(false) {
                return entering;
            }
            let others = terms
                .iter()
                .enumerate()
                .filter(|&(other, _)| other != position);
            let obstacles = others.map(|(_, &(other, inside))| match needs_all {
                true => self.are_in(other, !inside, Probe::Behind, true),
                false => self.are_in(other, inside, Probe::InFront, true),
            });
            Condition::any(obstacles.chain([entering.not()])).not()
        }))
    }

    /// Where the probe is in the solid, or, if not `inside`, in its complement. `drops` says
    /// whether being there counts against the point.
    fn are_in(&self, solid: &CsgTree, inside: bool, probe: Probe, drops: bool) -> Condition {
        match terms(solid, inside) {
            Ok((terms, false)) => Condition::any(
                terms
                    .into_iter()
                    .map(|(term, inside)| self.are_in(term, inside, probe, drops)),
            ),
            Ok((_, true)) => self.are_in(solid, !inside, probe, !drops).not(),
            Err(index) => {
                let within = match index {
                    _ if index == self.operand => {
                        Condition::Known((self.face == Face::Front) == (probe == Probe::Behind))
                    }
                    _ if !(self.may_be_in)(index) => Condition::Known(false),
                    _ if (self.face, probe) == (Face::Front, Probe::Behind)
                        && inside == drops
                        && (self.may_share_edge)(index) =>
                    {
                        Condition::Inside(index, Probe::BehindOrThrough)
                    }
                    _ => Condition::Inside(index, probe),
                };
                if inside { within } else { within.not() }
            }
        }
    }
}

/// A solid, or with `false` its complement.
type Term<'a> = (&'a CsgTree, bool);

/// A term as the terms that it joins, and whether a point must be in all of them or in any. The error
/// is the index of a lone object.
fn terms(solid: &CsgTree, inside: bool) -> Result<(Vec<Term<'_>>, bool), usize> {
    let (solids, others_inside, needs_all) = match solid {
        &CsgTree::Operand(index) => return Err(index),
        CsgTree::Union(solids) => (solids, inside, !inside),
        CsgTree::Intersection(solids) => (solids, inside, inside),
        CsgTree::Difference(solids) => (solids, !inside, inside),
    };
    let sides = std::iter::once(inside).chain(std::iter::repeat(others_inside));
    Ok((solids.iter().zip(sides).collect(), needs_all))
}

impl Condition {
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
        open.sort_by_key(|option| Reverse(option.bits_needed()));
        if open.len() > 1 {
            Self::Any(open)
        } else {
            open.pop().unwrap_or(Self::Known(false))
        }
    }

    /// The same, given whether the points are all inside an object or all outside it, where that is known.
    pub fn simplified(&self, is_inside: &dyn Fn(usize, Probe) -> Option<bool>) -> Self {
        match self {
            Self::Known(_) => self.clone(),
            &Self::Inside(index, probe) => {
                is_inside(index, probe).map_or_else(|| self.clone(), Self::Known)
            }
            Self::Not(opposite) => opposite.simplified(is_inside).not(),
            Self::Any(options) => {
                Self::any(options.iter().map(|option| option.simplified(is_inside)))
            }
        }
    }

    /// What it negates, if it is a negation, and whether it is one.
    pub fn without_not(&self) -> (&Self, bool) {
        match self {
            Self::Not(opposite) => (opposite, true),
            other => (other, false),
        }
    }

    /// The objects that it asks about.
    pub fn objects(&self) -> Vec<usize> {
        match self {
            Self::Known(_) => Vec::new(),
            &Self::Inside(index, _) => vec![index],
            Self::Not(opposite) => opposite.objects(),
            Self::Any(options) => options.iter().flat_map(Self::objects).collect(),
        }
    }

    /// It needs at most one bit more than the base-2 logarithm of the number of operands.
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
    may_touch: impl Fn(usize, usize) -> bool,
) -> Vec<Vec<&Condition>> {
    let exclusive = |a: &Condition, b: &Condition| match (a, b) {
        (&Condition::Inside(a, first), &Condition::Inside(b, second)) => {
            first == second && !may_touch(a, b)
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
