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
    pub fn holds(self, left: u8, right: u8) -> bool {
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
    pub comp: Compare,
    pub pass: StencilOp,
    pub fail: StencilOp,
    pub zfail: StencilOp,
}

impl StencilFace {
    pub const KEEP: Self = Self {
        comp: Compare::Always,
        pass: StencilOp::Keep,
        fail: StencilOp::Keep,
        zfail: StencilOp::Keep,
    };

    pub fn operation(self, outcome: Outcome) -> StencilOp {
        match outcome {
            Outcome::StencilFailed => self.fail,
            Outcome::DepthFailed => self.zfail,
            Outcome::Passed => self.pass,
        }
    }

    pub fn keeps_all(self) -> bool {
        [self.pass, self.fail, self.zfail] == [StencilOp::Keep; 3]
    }
}

/// The stencil state of a draw.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Stencil {
    #[serde(rename = "ref")]
    pub reference: u8,
    pub read_mask: u8,
    pub write_mask: u8,
    pub front: StencilFace,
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

    pub fn face(&self, face: Face) -> StencilFace {
        match face {
            Face::Front => self.front,
            Face::Back => self.back,
        }
    }

    /// Whether the state neither rejects a fragment nor changes a value.
    pub fn is_off(&self) -> bool {
        self.front == StencilFace::KEEP && self.back == StencilFace::KEEP
    }

    pub fn passes(&self, comp: Compare, value: u8) -> bool {
        comp.holds(self.reference & self.read_mask, value & self.read_mask)
    }

    /// The buffer's value after `operation`.
    pub fn apply(&self, operation: StencilOp, value: u8) -> u8 {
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
