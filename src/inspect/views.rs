//! A frame's buffers as pictures that people can read.

use std::fmt;
use std::str::FromStr;

use image::RgbaImage;

use crate::vulkan::Frame;

/// What a picture shows of a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BufferView {
    #[default]
    Color,
    /// Nearer is brighter, and black is where nothing was drawn.
    Depth,
    /// Each value in its [`stencil_color`].
    Stencil,
    /// White where this bit of the stencil, from 0 to 7, is set.
    Bit(u8),
    /// The picture, tinted where the stencil is not 0.
    Overlay,
}

impl BufferView {
    pub fn all() -> impl Iterator<Item = Self> {
        let whole = [Self::Color, Self::Depth, Self::Stencil, Self::Overlay];
        whole.into_iter().chain((0..8).map(Self::Bit))
    }

    /// Whether it paints stencil values in their false colours.
    pub fn has_legend(self) -> bool {
        matches!(self, Self::Stencil | Self::Overlay)
    }
}

impl fmt::Display for BufferView {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Color => f.write_str("color"),
            Self::Depth => f.write_str("depth"),
            Self::Stencil => f.write_str("stencil"),
            Self::Bit(bit) => write!(f, "bit{bit}"),
            Self::Overlay => f.write_str("overlay"),
        }
    }
}

impl FromStr for BufferView {
    type Err = &'static str;

    fn from_str(word: &str) -> Result<Self, Self::Err> {
        let word = word.to_ascii_lowercase().replace("colour", "color");
        Self::all()
            .find(|view| view.to_string() == word)
            .ok_or("the choices are color, depth, stencil, overlay, and bit0 to bit7")
    }
}

/// An opaque picture of the frame's size.
pub fn paint(frame: &Frame, view: BufferView) -> RgbaImage {
    let palette: [_; 256] = std::array::from_fn(|value| stencil_color(value as u8));
    let greys = (view == BufferView::Depth).then(|| DepthScale::of(frame.depth()));
    let (colors, _) = frame.rgba().as_chunks::<4>();
    let size = frame.size();
    let mut picture = RgbaImage::new(size.width, size.height);
    for (index, pixel) in picture.pixels_mut().enumerate() {
        let ([r, g, b, _], value) = (colors[index], frame.stencil()[index]);
        let [r, g, b] = match (view, &greys) {
            (_, Some(greys)) => [greys.grey(frame.depth()[index]); 3],
            (BufferView::Stencil, _) => palette[usize::from(value)],
            (BufferView::Bit(bit), _) => [(value >> bit & 1) * u8::MAX; 3],
            (BufferView::Overlay, _) if value != 0 => {
                // Over grey, the tint keeps the hue that the legend shows.
                let grey = (u16::from(r) + 2 * u16::from(g) + u16::from(b)) / 4;
                mix([grey as u8; 3], palette[usize::from(value)], 0.6)
            }
            _ => [r, g, b],
        };
        pixel.0 = [r, g, b, u8::MAX];
    }
    picture
}

pub fn mix(under: [u8; 3], over: [u8; 3], share: f32) -> [u8; 3] {
    std::array::from_fn(|channel| {
        let (under, over) = (f32::from(under[channel]), f32::from(over[channel]));
        (under + (over - under) * share).round() as u8
    })
}

/// The false colour of a stencil value. No two are the same, and 0 is nearly black.
pub fn stencil_color(value: u8) -> [u8; 3] {
    // Small counts, counts that wrapped below 0, and the bit that masks nested views meet most often.
    match value {
        0 => [20, 22, 28],
        1 => [255, 159, 28],
        2 => [46, 155, 255],
        3 => [72, 205, 110],
        4 => [240, 72, 110],
        5 => [165, 115, 255],
        6 => [250, 232, 80],
        7 => [50, 220, 215],
        8 => [255, 150, 215],
        9 => [150, 84, 44],
        10 => [44, 70, 190],
        128 => [78, 86, 112],
        254 => [176, 170, 160],
        255 => [245, 245, 245],
        _ => {
            // Steps of the golden angle keep neighbouring values far apart in hue.
            let hue = (f32::from(value) * 0.381_966).fract();
            let (saturation, brightness) =
                [(0.75, 0.72), (0.45, 0.95), (0.85, 0.9)][usize::from(value % 3)];
            [0.0, 2.0, 1.0].map(|third: f32| {
                let strength =
                    (((hue + third / 3.0).fract() * 6.0 - 3.0).abs() - 1.0).clamp(0.0, 1.0);
                (255.0 * brightness * (1.0 - saturation * (1.0 - strength))).round() as u8
            })
        }
    }
}

/// Depth values crowd near 1, so each band of grey goes to an equal share of the drawn pixels.
pub struct DepthScale {
    /// The depths at the edges of the bands, rising.
    edges: Vec<f32>,
}

impl DepthScale {
    const BANDS: usize = 16;
    const DARKEST: f32 = 40.0;

    const MOST_SAMPLES: usize = 1 << 16;

    pub fn of(depths: &[f32]) -> Self {
        // An odd stride seldom keeps to the same columns.
        let stride = (depths.len() / Self::MOST_SAMPLES) | 1;
        let mut drawn: Vec<_> = depths
            .iter()
            .step_by(stride)
            .copied()
            .filter(|&depth| depth < 1.0)
            .collect();
        drawn.sort_unstable_by(f32::total_cmp);
        let last = drawn.len().saturating_sub(1);
        let mut edges: Vec<_> = (0..=Self::BANDS)
            .filter_map(|band| drawn.get(last * band / Self::BANDS).copied())
            .collect();
        edges.dedup();
        Self { edges }
    }

    pub fn grey(&self, depth: f32) -> u8 {
        if depth >= 1.0 {
            return 0;
        }
        let farness = match self.edges.partition_point(|&edge| edge < depth) {
            0 => 0.0,
            band if band == self.edges.len() => 1.0,
            band => {
                let (near, far) = (self.edges[band - 1], self.edges[band]);
                ((band - 1) as f32 + (depth - near) / (far - near)) / (self.edges.len() - 1) as f32
            }
        };
        (255.0 - farness * (255.0 - Self::DARKEST)).round() as u8
    }
}
