//! Measures what each step does to one pixel.
//!
//! Every measurement is a plan of its own: the frame's steps, cut down to the pixel, with probes
//! between them. A probe is the step's own geometry and program under another state, so it covers
//! what the step covers, however the program moves vertices or discards.
//!
//! 1. Occlusion queries narrow each draw down to the triangles that touch the pixel.
//! 2. Those are drawn one at a time, as the GPU orders them anyway, and the pixel is read after each.
//! 3. A probe before each leaves a stencil value that tells its face and how its depth test went.
//! 4. A probe before each leaves its depth.

use std::ops::Range;

use super::explanation::{Explanation, Fragment, Pixel, StepHistory};
use crate::error::{Error, Result};
use crate::plan::{Action, Clear, Draw, Geometry, Plan, Rect, Step};
use crate::state::{ColorMask, Compare, Face, RenderState, Stencil, StencilFace, StencilOp};
use crate::vulkan::Renderer;

/// Into how many parts a round of queries cuts a run of triangles.
const BRANCHES: usize = 8;

/// What each step of the plan did to a pixel. With multisampling, to its first sample.
pub fn explain(renderer: &mut Renderer, plan: &Plan, [x, y]: [u32; 2]) -> Result<Explanation> {
    let (width, height) = (plan.size.width, plan.size.height);
    if x >= width || y >= height {
        return Err(Error::Unavailable(format!(
            "the pixel {x},{y} is outside the picture of {width}x{height}"
        )));
    }
    // Fragments are named by their triangles' numbers, which culling would change.
    let mut probes = plan.clone();
    let mut whole = std::mem::take(&mut probes.steps);
    for step in &mut whole {
        if let Action::Draw(draw) = &mut step.action {
            *draw = draw.unculled();
        }
    }
    let mut bench = Bench {
        renderer,
        plan,
        steps: &whole,
        probes,
        pixel: Rect {
            x,
            y,
            width: 1,
            height: 1,
        },
    };
    let pieces = bench.find_pieces()?;
    let changes = bench.read_changes(&pieces)?;
    let verdicts = bench.read_verdicts(&changes)?;
    let depths = bench.read_depths(&changes)?;

    let mut steps: Vec<StepHistory> = Vec::new();
    for ((change, verdict), depth) in changes.iter().zip(verdicts).zip(depths) {
        let Change {
            piece,
            before,
            after,
        } = *change;
        let fragment = match (&plan.steps[piece.step].action, verdict) {
            (Action::Draw(draw), Some(verdict)) => Some(Fragment::new(
                &draw.state,
                piece.primitives.start,
                verdict,
                depth,
                [before, after],
            )),
            // It covers only other samples of the pixel.
            (Action::Draw(_), None) => continue,
            _ => None,
        };
        if steps
            .last()
            .is_none_or(|last| last.number() != piece.step + 1)
        {
            steps.push(StepHistory::new(plan, piece.step, before));
        }
        steps
            .last_mut()
            .expect("it was just added")
            .add(fragment, after);
    }
    Ok(Explanation::new(
        plan,
        [x, y],
        &bench.renderer.render(plan)?,
        steps,
    ))
}

/// Some of the triangles or strokes of a draw, or the whole of another step.
#[derive(Clone)]
struct Piece {
    /// Its index in the plan.
    step: usize,
    primitives: Range<usize>,
}

/// The pixel on either side of a piece.
#[derive(Clone, Copy)]
struct Change<'a> {
    piece: &'a Piece,
    before: Pixel,
    after: Pixel,
}

/// What a probe finds out about a fragment.
#[derive(Clone, Copy)]
pub struct Verdict {
    pub face: Face,
    pub passes_depth: bool,
}

impl Verdict {
    const UNTOUCHED: u8 = 8;
    /// Each face and each outcome of the depth test turns [`Self::UNTOUCHED`] into another value.
    const STENCIL: Stencil = Stencil {
        front: StencilFace {
            pass: StencilOp::IncrWrap,
            zfail: StencilOp::DecrWrap,
            ..StencilFace::KEEP
        },
        back: StencilFace {
            pass: StencilOp::Zero,
            zfail: StencilOp::Invert,
            ..StencilFace::KEEP
        },
        ..Stencil::OFF
    };

    fn of(value: u8) -> Option<Self> {
        let all = [Face::Front, Face::Back]
            .map(|face| [true, false].map(|passes_depth| Self { face, passes_depth }));
        all.into_iter().flatten().find(|verdict| {
            let face = Self::STENCIL.face(verdict.face);
            let operation = if verdict.passes_depth {
                face.pass
            } else {
                face.zfail
            };
            Self::STENCIL.apply(operation, Self::UNTOUCHED) == value
        })
    }
}

struct Bench<'a> {
    renderer: &'a mut Renderer,
    plan: &'a Plan,
    /// These are the plan's, with the triangles that it has culled.
    steps: &'a [Step],
    /// The same plan, with the steps of the measurement at hand.
    probes: Plan,
    pixel: Rect,
}

impl<'a> Bench<'a> {
    /// The clears, the copies and the single primitives that touch the pixel, in order.
    fn find_pieces(&mut self) -> Result<Vec<Piece>> {
        let reaching = (self.steps.iter().enumerate())
            .filter(|(_, step)| step.scissor.intersection(self.pixel).is_some());
        let mut pieces: Vec<_> = reaching
            .map(|(index, step)| Piece {
                step: index,
                primitives: 0..primitive_count(step),
            })
            .filter(|piece| !piece.primitives.is_empty())
            .collect();
        loop {
            pieces = self.keep_touching(pieces)?;
            if pieces.iter().all(|piece| piece.primitives.len() == 1) {
                return Ok(pieces);
            }
            pieces = pieces.iter().flat_map(Piece::parts).collect();
        }
    }

    fn keep_touching(&mut self, mut pieces: Vec<Piece>) -> Result<Vec<Piece>> {
        self.start();
        let mut numbers = Vec::new();
        for piece in &pieces {
            numbers.extend(self.add_probe(piece, |state| state.ztest = Compare::Always));
            // What a later program discards may depend on what this one leaves.
            self.add(piece);
        }
        let mut touches = self
            .renderer
            .samples_pass(&self.probes, &numbers)?
            .into_iter();
        pieces.retain(|piece| self.draw_of(piece).is_none() || touches.next() == Some(true));
        Ok(pieces)
    }

    fn read_changes<'p>(&mut self, pieces: &'p [Piece]) -> Result<Vec<Change<'p>>> {
        self.start();
        let numbers: Vec<_> = pieces.iter().map(|piece| self.add(piece)).collect();
        let (mut frame, mut scratch) = (Pixel::cleared(self.plan.clear_stencil), Pixel::cleared(0));
        let afters = self.read(&numbers)?;
        let changes = pieces.iter().zip(afters).map(|(piece, after)| {
            let buffer = match self.steps[piece.step].target {
                target if target.has_scratch_buffer() => &mut scratch,
                _ => &mut frame,
            };
            Change {
                piece,
                before: std::mem::replace(buffer, after),
                after,
            }
        });
        Ok(changes.collect())
    }

    fn read_verdicts(&mut self, changes: &[Change<'_>]) -> Result<Vec<Option<Verdict>>> {
        let stencil = |value| Clear {
            stencil: Some(value),
            ..Clear::default()
        };
        let found = self.probe_each(changes, |bench, change| {
            bench.draw_of(change.piece)?;
            bench.add_clear(change.piece, stencil(Verdict::UNTOUCHED));
            let number = bench.add_probe(change.piece, |state| state.stencil = Verdict::STENCIL);
            bench.add_clear(change.piece, stencil(change.before.stencil));
            number
        })?;
        Ok(found
            .into_iter()
            .map(|pixel| Verdict::of(pixel?.stencil))
            .collect())
    }

    /// It is a run of its own because a clear may not restore a depth to its last bit.
    fn read_depths(&mut self, changes: &[Change<'_>]) -> Result<Vec<Option<f32>>> {
        let found = self.probe_each(changes, |bench, change| {
            bench
                .draw_of(change.piece)
                .filter(|draw| draw.state.ztest != Compare::Always)?;
            let number = bench.add_probe(change.piece, |state| {
                (state.ztest, state.zwrite) = (Compare::Always, true)
            });
            bench.add_clear(
                change.piece,
                Clear {
                    depth: Some(change.before.depth),
                    ..Clear::default()
                },
            );
            number
        })?;
        Ok(found.into_iter().map(|pixel| Some(pixel?.depth)).collect())
    }

    /// Runs the pieces, each after what `probe` adds, and reads the pixel after the step that it names.
    fn probe_each(
        &mut self,
        changes: &[Change<'_>],
        probe: impl Fn(&mut Self, &Change<'_>) -> Option<usize>,
    ) -> Result<Vec<Option<Pixel>>> {
        self.start();
        let mut numbers = Vec::new();
        for change in changes {
            numbers.push(probe(self, change));
            self.add(change.piece);
        }
        let wanted: Vec<_> = numbers.iter().flatten().copied().collect();
        let mut pixels = self.read(&wanted)?.into_iter();
        Ok(numbers
            .iter()
            .map(|number| number.and_then(|_| pixels.next()))
            .collect())
    }

    fn read(&mut self, numbers: &[usize]) -> Result<Vec<Pixel>> {
        self.renderer
            .snapshots(&self.probes, self.pixel, numbers, |found| Pixel {
                color: [found.rgba[0], found.rgba[1], found.rgba[2]],
                depth: found.depth(0),
                stencil: found.stencil[0],
            })
    }

    /// Starts another measurement.
    fn start(&mut self) {
        self.probes.steps.clear();
        self.probes
            .steps
            .extend(self.plan.scratch_clear(self.pixel));
    }

    fn draw_of(&self, piece: &Piece) -> Option<&'a Draw> {
        self.steps[piece.step].draw()
    }

    /// Adds the piece as the frame has it, and returns its number.
    fn add(&mut self, piece: &Piece) -> usize {
        let mut step = self.steps[piece.step].clone();
        step.scissor = self.pixel;
        if let Action::Draw(draw) = &mut step.action {
            narrow(&mut draw.geometry, &piece.primitives);
        }
        self.probes.steps.push(step);
        self.probes.steps.len()
    }

    /// Adds a piece of a draw with no stencil test, and writing nothing unless `change` says so.
    fn add_probe(&mut self, piece: &Piece, change: impl Fn(&mut RenderState)) -> Option<usize> {
        self.draw_of(piece)?;
        let number = self.add(piece);
        if let Action::Draw(Draw { state, .. }) = &mut self.probes.steps[number - 1].action {
            (state.stencil, state.zwrite) = (Stencil::OFF, false);
            (state.color_mask, state.blend) = (ColorMask::NONE, None);
            change(state);
        }
        Some(number)
    }

    /// Adds a clear of the pixel in the piece's target.
    fn add_clear(&mut self, piece: &Piece, clear: Clear) {
        let number = self.add(piece);
        self.probes.steps[number - 1].action = Action::Clear(clear);
    }
}

impl Piece {
    fn parts(&self) -> impl Iterator<Item = Self> + use<> {
        let (step, Range { start, end }) = (self.step, self.primitives.clone());
        let length = (end - start).div_ceil(BRANCHES);
        (start..end).step_by(length).map(move |start| Self {
            step,
            primitives: start..end.min(start + length),
        })
    }
}

/// A primitive gives a sample one fragment at most.
fn primitive_count(step: &Step) -> usize {
    match &step.action {
        Action::Draw(Draw {
            geometry: Geometry::Strokes { points, .. },
            ..
        }) => points.len() / 2,
        Action::Draw(draw) => draw.geometry.triangles(),
        _ => 1,
    }
}

fn narrow(geometry: &mut Geometry, primitives: &Range<usize>) {
    let (range, each) = match geometry {
        Geometry::Mesh { indices, .. }
        | Geometry::Picked { indices, .. }
        | Geometry::Volume { indices, .. }
        | Geometry::Placed { indices } => (indices, 3),
        Geometry::Triangles { points } => (points, 3),
        Geometry::Strokes { points, .. } => (points, 2),
        Geometry::Screen { .. } => return,
    };
    let at = |primitive: usize| range.start + primitive as u32 * each;
    *range = at(primitives.start)..at(primitives.end);
}
