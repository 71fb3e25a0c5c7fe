//! The stencil test, and what it does to a value.

use serde::Serialize;

use super::keywords;

keywords! {
    /// A comparison, with the reference (or the fragment's depth) on the left.
    Compare {
        Never = "never", Less = "less", Equal = "equal", LEqual = "lequal",
        Greater = "greater", NotEqual = "notequal", GEqual = "gequal", Always = "always",
    }
}

keywords! {
    /// What happens to a stencil value.
    StencilOp {
        Keep = "keep", Zero = "zero", Replace = "replace", IncrSat = "incrsat",
        DecrSat = "decrsat", Invert = "invert", IncrWrap = "incrwrap", DecrWrap = "decrwrap",
    }
}

keywords! {
    /// The side of a triangle that the camera sees.
    Face { Front = "front", Back = "back" }
}

keywords! {
    /// How a fragment fares in the stencil test and then the depth test.
    Outcome { StencilFailed = "stencil_failed", DepthFailed = "depth_failed", Passed = "passed" }
}

impl Compare {
    pub(crate) fn holds(self, left: u8, right: u8) -> bool {
        match self {
            Self::Never => false,
            Self::Less => left < right,
            Self::Equal => left == right,
            Self::LEqual => left <= right,
            Self::Greater => left > right,
            Self::NotEqual => left != right,
            Self::GEqual => left >= right,
            Self::Always => true,
        }
    }
}

/// The comparison and the three operations for one face.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct StencilFace {
    /// The stencil test.
    pub comp: Compare,
    /// What happens where both tests pass.
    pub pass: StencilOp,
    /// What happens where the stencil test fails.
    pub fail: StencilOp,
    /// What happens where only the depth test fails.
    pub zfail: StencilOp,
}

impl StencilFace {
    /// Passes everything and changes nothing.
    pub const KEEP: Self = Self {
        comp: Compare::Always,
        pass: StencilOp::Keep,
        fail: StencilOp::Keep,
        zfail: StencilOp::Keep,
    };

    pub(crate) fn operation(self, outcome: Outcome) -> StencilOp {
        match outcome {
            Outcome::StencilFailed => self.fail,
            Outcome::DepthFailed => self.zfail,
            Outcome::Passed => self.pass,
        }
    }

    pub(crate) fn keeps_all(self) -> bool {
        [self.pass, self.fail, self.zfail] == [StencilOp::Keep; 3]
    }
}

/// The stencil state of a draw.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Stencil {
    /// What the test compares, and what [`StencilOp::Replace`] writes.
    #[serde(rename = "ref")]
    pub reference: u8,
    /// The bits that the test sees.
    pub read_mask: u8,
    /// The bits that the operations may change.
    pub write_mask: u8,
    /// The test and operations for front faces.
    pub front: StencilFace,
    /// The test and operations for back faces.
    pub back: StencilFace,
}

impl Stencil {
    /// Passes everything and changes nothing.
    pub const OFF: Self = Self::test(Compare::Always, 0, 0xff);

    /// A test of both faces that changes nothing, until [`Self::then`] says what.
    pub const fn test(comp: Compare, reference: u8, read_mask: u8) -> Self {
        let face = StencilFace {
            comp,
            ..StencilFace::KEEP
        };
        Self {
            reference,
            read_mask,
            write_mask: 0xff,
            front: face,
            back: face,
        }
    }

    /// Sets the bits of `write_mask` to those of `value` wherever the depth test passes.
    pub const fn write(value: u8, write_mask: u8) -> Self {
        Self::test(Compare::Always, value, 0xff).then(StencilOp::Replace, write_mask)
    }

    /// Applies `pass` to the bits of `write_mask` where both tests pass.
    pub const fn then(mut self, pass: StencilOp, write_mask: u8) -> Self {
        self.front.pass = pass;
        self.back.pass = pass;
        self.write_mask = write_mask;
        self
    }

    /// As [`Self::then`], and where the stencil test fails too.
    pub(crate) const fn then_always(mut self, operation: StencilOp, write_mask: u8) -> Self {
        (self.front.fail, self.back.fail) = (operation, operation);
        self.then(operation, write_mask)
    }

    /// Counts front faces up and back faces down, in the low bits that `counter` has.
    pub(crate) fn winding(counter: u8) -> Self {
        let mut stencil = Self::OFF.then(StencilOp::IncrWrap, counter);
        stencil.back.pass = StencilOp::DecrWrap;
        stencil
    }

    /// Counts every fragment, and passes only the one that finds `earlier` before it at its pixel.
    pub(crate) fn routing(earlier: u8) -> Self {
        Self::test(Compare::Equal, earlier, u8::MAX).then_always(StencilOp::IncrSat, u8::MAX)
    }

    pub(crate) fn face(&self, face: Face) -> StencilFace {
        match face {
            Face::Front => self.front,
            Face::Back => self.back,
        }
    }

    /// Whether the state neither rejects a fragment nor changes a value.
    pub(crate) fn is_off(&self) -> bool {
        self.front == StencilFace::KEEP && self.back == StencilFace::KEEP
    }

    pub(crate) fn passes(&self, comp: Compare, value: u8) -> bool {
        comp.holds(self.reference & self.read_mask, value & self.read_mask)
    }

    /// The buffer's value after `operation`.
    pub(crate) fn apply(&self, operation: StencilOp, value: u8) -> u8 {
        let written = match operation {
            StencilOp::Keep => value,
            StencilOp::Zero => 0,
            StencilOp::Replace => self.reference,
            StencilOp::IncrSat => value.saturating_add(1),
            StencilOp::DecrSat => value.saturating_sub(1),
            StencilOp::Invert => !value,
            StencilOp::IncrWrap => value.wrapping_add(1),
            StencilOp::DecrWrap => value.wrapping_sub(1),
        };
        written & self.write_mask | value & !self.write_mask
    }
}
