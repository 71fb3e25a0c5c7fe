//! Sequenced convex subtraction (Stewart, Leach and John, 2002), for a few convex operands.
//!
//! The depth buffer holds one point on each ray, which only ever moves away from the camera:
//!
//! 1. It starts on the farthest front of the added operands.
//! 2. A cutter's front marks the points behind it, and its back takes the marked ones that it holds.
//! 3. The point is dropped unless the backs of all the added operands lie behind it.
//!
//! A ray may pass through cutters that touch in any order, so those are subtracted several times.

use super::resolution::Resolution;
use super::sorting::{self, Rivals};
use super::{Candidate, in_frame};
use crate::mesh::{Bounds, CsgTree};
use crate::plan::{Label, Program, Rect};
use crate::planner::bits::{INSIDE_BITS, MARK};
use crate::planner::{Encoder, Frustum, MeshInstance, Solid, SurfacePass, corners_of, plane_span};
use crate::state::{Compare, Cull, RenderState, Stencil, StencilOp};

/// The sequence grows with the square of the number of cutters that touch.
const MOST_TOUCHING: usize = 4;
/// Whole operands are drawn, so with fewer pixels than this to a triangle, layers are quicker.
const PIXELS_A_TRIANGLE: u64 = 96;

/// The steps that find the front of an intersection of convex operands, less other convex ones.
pub struct Sequence<'a> {
    added: Vec<&'a MeshInstance>,
    /// Each cutter comes with the pixels in which this turn of it can move a point.
    turns: Vec<(&'a MeshInstance, Rect)>,
    /// The result lies within this.
    pub rect: Rect,
}

impl<'a> Sequence<'a> {
    /// `None` where layers are needed, or are quicker. The candidates are all those of one side.
    pub fn of(
        encoder: &Encoder<'_>,
        pass: &SurfacePass<'_>,
        solid: &'a Solid,
        candidates: &[Candidate<'_>],
        resolution: Resolution,
    ) -> Option<Self> {
        let (frustum, object) = (&encoder.frustum, pass.object);
        // Layers overlap a little where they meet, so another pass at equal depth would not fit this one.
        let is_only_front = object.passes().count() == 1 && !pass.shows(false);
        let can_wait = |candidate| sorting::can_be_shaded_later(pass, candidate);
        if resolution != Resolution::Exact
            || !is_only_front
            || candidates.is_empty()
            || !candidates.iter().all(can_wait)
        {
            return None;
        }
        let [mut added, mut cutters] = product(&solid.tree)?
            .map(|own| Vec::from_iter(own.into_iter().map(|index| &solid.operands[index])));
        let shared = (added.iter().map(|operand| operand.bounds)).reduce(Bounds::intersection)?;
        cutters.retain(|cutter| !cutter.bounds.intersection(shared).is_empty());
        let is_whole_and_convex = |operand: &&MeshInstance| {
            let clears = |plane| plane_span(plane, operand.bounds)[0] > 0.0;
            frustum.starts_before(operand.bounds)
                && frustum.far_plane().is_none_or(clears)
                && operand.mesh.topology().is_convex()
        };
        if shared.is_empty()
            || added.len() > usize::from(INSIDE_BITS)
            || !added.iter().chain(&cutters).all(is_whole_and_convex)
        {
            return None;
        }

        // The first one is drawn with no test, and the smallest leaves least to drop.
        added.sort_by_key(|operand| rect_within(frustum, operand, &[]).map(Rect::area));
        let mut rects = added
            .iter()
            .map(|operand| rect_within(frustum, operand, &added));
        let rect = rects.try_fold(frustum.scissor, |rect, own| rect.intersection(own?))?;
        let mut turns = Vec::new();
        for group in touching_groups(&cutters)? {
            for (turn, index) in sweeps(group.len()).enumerate() {
                let cutter = group[index];
                let others = (0..group.len()).filter(|&other| other != index);
                let own = match turn < group.len() {
                    true => rect_within(frustum, cutter, &added),
                    // Now a point can be in it only if another cutter has left it there.
                    false => others
                        .filter_map(|other| rect_within(frustum, cutter, &[group[other]]))
                        .reduce(Rect::union),
                };
                turns.extend(own.and_then(|own| Some((cutter, own.intersection(rect)?))));
            }
        }
        let sequence = Self { added, turns, rect };
        let has_no_rivals = || {
            let rivals = Rivals::of(encoder, object);
            let mut operands = candidates.iter().map(Candidate::operand);
            operands.all(|operand| rivals.are_apart_from(operand.bounds, operand))
        };
        (sequence.is_quick() && in_frame::has_room(encoder, rect) && has_no_rivals())
            .then_some(sequence)
    }

    fn is_quick(&self) -> bool {
        let added = self.added.iter().map(|&operand| (operand, self.rect));
        let all = added.chain(self.turns.iter().copied());
        let (triangles, pixels) = all.fold((0, 0), |(triangles, pixels), (operand, rect)| {
            let own = operand.mesh.indices.len() as u64 / 3;
            (triangles + own, pixels + rect.area())
        });
        PIXELS_A_TRIANGLE * triangles <= pixels
    }

    /// Leaves the result's depth in the frame.
    pub fn draw(&self, encoder: &mut Encoder<'_>) {
        in_frame::add_first(encoder, |encoder| self.add_steps(encoder));
    }

    fn add_steps(&self, encoder: &mut Encoder<'_>) {
        let mut add = |(operand, rect): (&MeshInstance, Rect), purpose, state| {
            let draw = operand.bare_draw(encoder.view, state);
            encoder
                .draw(Label::of(&operand.name, purpose), draw)
                .within(rect);
        };
        let faces = |cull, ztest, zwrite, stencil| RenderState {
            cull,
            ztest,
            zwrite,
            stencil,
            ..RenderState::INERT
        };
        let tests = std::iter::once(Compare::Always).chain(std::iter::repeat(Compare::Greater));
        for (&operand, ztest) in self.added.iter().zip(tests) {
            let state = faces(Cull::Back, ztest, true, Stencil::OFF);
            add((operand, self.rect), "keep the farthest front", state);
        }
        let mark = faces(Cull::Back, Compare::Less, false, Stencil::write(MARK, MARK));
        let mut on_mark = Stencil::test(Compare::Equal, MARK, MARK).then(StencilOp::Zero, MARK);
        on_mark.back.zfail = StencilOp::Zero;
        for &turn in &self.turns {
            add(turn, "mark the points behind its front", mark);
            let state = faces(Cull::Front, Compare::Greater, true, on_mark);
            add(turn, "move those inside it to its back", state);
        }
        let count = Stencil::OFF.then(StencilOp::IncrSat, INSIDE_BITS);
        for &operand in &self.added {
            let state = faces(Cull::Front, Compare::GEqual, false, count);
            add((operand, self.rect), "is the point before its back", state);
        }
        let too_few = Stencil::test(Compare::Greater, self.added.len() as u8, INSIDE_BITS);
        let state = RenderState {
            stencil: too_few.then_always(StencilOp::Zero, INSIDE_BITS),
            zwrite: true,
            ..RenderState::INERT
        };
        // Workaround: the edge of a scissor with multisampling.
        let reach = self.rect.widened(encoder.frustum.size.rect());
        encoder.fill("drop what is cut away", reach, Program::Nothing, state);
    }
}

/// The pixels of the part of an operand that may lie within all of some others.
fn rect_within(
    frustum: &Frustum,
    operand: &MeshInstance,
    others: &[&MeshInstance],
) -> Option<Rect> {
    let to_own = operand.model.inverse();
    let slack = 1e-4 * operand.mesh.bounds.radius();
    let boxes = (others.iter()).map(|other| {
        other
            .mesh
            .bounds_under(&(to_own * other.model))
            .grown(slack)
    });
    let shared = Some(boxes.fold(operand.mesh.bounds, Bounds::intersection))
        .filter(|own| !own.is_empty())?;
    frustum.rect_of(&corners_of(shared, &operand.model), 1.0)
}

/// The added and the subtracted operands of a tree that is the intersection of the first less the second.
fn product(tree: &CsgTree) -> Option<[Vec<usize>; 2]> {
    let (mut lists, mut open) = ([Vec::new(), Vec::new()], vec![(tree, true)]);
    while let Some((tree, is_added)) = open.pop() {
        match (tree, is_added) {
            (&CsgTree::Operand(index), _) => lists[usize::from(!is_added)].push(index),
            (CsgTree::Difference(trees), true) => {
                open.extend((0..).zip(trees).map(|(place, tree)| (tree, place == 0)));
            }
            (CsgTree::Intersection(trees), true) | (CsgTree::Union(trees), false) => {
                open.extend(trees.iter().map(|tree| (tree, is_added)));
            }
            (
                CsgTree::Union(trees) | CsgTree::Intersection(trees) | CsgTree::Difference(trees),
                _,
            ) => {
                let [only] = &trees[..] else { return None };
                open.push((only, is_added));
            }
        }
    }
    Some(lists)
}

/// The cutters in sets that touch no other set. `None` if one of them is too large.
fn touching_groups<'a>(cutters: &[&'a MeshInstance]) -> Option<Vec<Vec<&'a MeshInstance>>> {
    let mut groups: Vec<Vec<&MeshInstance>> = Vec::new();
    for &cutter in cutters {
        let touches =
            |group: &mut Vec<&MeshInstance>| group.iter().any(|other| cutter.may_touch(other));
        let joined = Vec::from_iter(groups.extract_if(.., touches).flatten().chain([cutter]));
        groups.push(Some(joined).filter(|joined| joined.len() <= MOST_TOUCHING)?);
    }
    Some(groups)
}

/// The numbers below `count`, up and down in turn, so that every order of them is a subsequence.
fn sweeps(count: usize) -> impl Iterator<Item = usize> {
    let last = count - 1;
    (0..=count * last).map(move |step| last - (step % (2 * last).max(1)).abs_diff(last))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sweeps_hold_every_order_of_the_cutters() {
        let random = &mut fastrand::Rng::with_seed(2);
        for count in (1..=MOST_TOUCHING).flat_map(|count| [count; 300]) {
            let mut order = Vec::from_iter(0..count);
            random.shuffle(&mut order);
            let mut turns = sweeps(count);
            assert!(
                order.iter().all(|&next| turns.any(|turn| turn == next)),
                "{order:?}"
            );
        }
    }
}
