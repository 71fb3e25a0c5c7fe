//! Stencil, then cover: a shape is marked in the stencil, and a pass is drawn only on the mark.
//!
//! If the pass has no stencil state and the frame has bits to spare, that is all there is to it.
//! Otherwise the mark is made in the scratch buffer, the cover leaves its depth there on the mark,
//! and the pass draws only at that depth, with the frame's stencil its own.

use crate::plan::{Clear, Draw, Label, Rect, RenderTarget};
use crate::planner::{Encoder, SurfacePass};
use crate::state::{Compare, Stencil};

pub struct Cover {
    pub label: Label,
    pub rect: Rect,
    /// The draws cover the whole shape, with the pass's state.
    pub draws: Vec<Draw>,
    /// The frame's stencil has these bits clear, and can lend them.
    pub spare_bits: Option<u8>,
    /// Whether the marking steps test the frame's depth.
    pub marks_by_depth: bool,
}

impl Cover {
    /// `mark` leaves the bits that it is given other than 0 on the shape.
    pub fn draw(
        self,
        encoder: &mut Encoder<'_>,
        pass: &SurfacePass<'_>,
        mark: impl FnOnce(&mut Encoder<'_>, u8),
    ) {
        let Self {
            label,
            rect,
            mut draws,
            ..
        } = self;
        let on_mark = |bits| Stencil::test(Compare::NotEqual, 0, bits);
        let spare_bits = self.spare_bits.filter(|_| pass.state.stencil.is_off());
        if let Some(bits) = spare_bits {
            mark(encoder, bits);
            draws
                .iter_mut()
                .for_each(|draw| draw.state.stencil = on_mark(bits));
        } else {
            encoder.target = RenderTarget::Scratch;
            if self.marks_by_depth {
                encoder.copy_depth_to_scratch(rect);
            }
            // Workaround: the edge of a scissor with multisampling.
            let wider = rect.widened(encoder.frustum.size.rect());
            encoder.clear("clear the scratch stencil", wider, Clear::STENCIL);
            mark(encoder, u8::MAX);
            encoder.clear(
                "clear the scratch depth",
                wider,
                Clear {
                    depth: Some(1.0),
                    ..Clear::default()
                },
            );
            for draw in &mut draws {
                let depth = draw.retested(on_mark(u8::MAX), Compare::Always, true);
                encoder
                    .draw(pass.label("leave its depth on the mark"), depth)
                    .within(rect);
                draw.at_scratch_depth = true;
            }
            encoder.target = RenderTarget::Picture;
        }
        for draw in draws {
            pass.add(encoder, label.clone(), draw).within(rect);
        }
        if let Some(bits) = spare_bits {
            encoder.fill_stencil("clear the mark", rect, Stencil::write(0, bits));
        }
    }
}
