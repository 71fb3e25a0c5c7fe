//! A rendered frame, read by pixel and compared with what it should be.

use glam::{DVec2, dvec2};
use image::{Rgb, RgbImage};
use stencil_lab::Frame;

use super::{Gpu, output_path};

/// A frame, and what drew it. Pixel 0,0 is the top left.
#[derive(Debug)]
pub struct Picture {
    pub frame: Frame,
    pub gpu: Gpu,
    pub width: u32,
    pub height: u32,
}

impl Picture {
    pub fn new(frame: Frame, gpu: Gpu) -> Self {
        let size = frame.size();
        Self {
            frame,
            gpu,
            width: size.width,
            height: size.height,
        }
    }

    pub fn rgba(&self, x: u32, y: u32) -> [u8; 4] {
        self.frame.rgba().as_chunks().0[self.index(x, y)]
    }

    pub fn rgb(&self, x: u32, y: u32) -> [u8; 3] {
        let [r, g, b, _] = self.rgba(x, y);
        [r, g, b]
    }

    pub fn stencil(&self, x: u32, y: u32) -> u8 {
        self.frame.stencil()[self.index(x, y)]
    }

    pub fn depth(&self, x: u32, y: u32) -> f32 {
        self.frame.depth()[self.index(x, y)]
    }

    /// Every `(x, y)`, row by row.
    pub fn pixels(&self) -> impl Iterator<Item = (u32, u32)> + use<> {
        let width = self.width;
        (0..self.height).flat_map(move |y| (0..width).map(move |x| (x, y)))
    }

    /// How many pixels have exactly this colour.
    pub fn count(&self, color: [u8; 3]) -> usize {
        let has_it = |&(x, y): &(u32, u32)| self.rgb(x, y) == color;
        self.pixels().filter(has_it).count()
    }

    /// Fails if more than the share `allowed` of the judged pixels is off by more than `tolerance`
    /// in a channel. `expected` gives `None` for a pixel that is not to be judged.
    ///
    /// A failure saves the picture, the expectation and their difference side by side.
    #[track_caller]
    pub fn assert_matches(
        &self,
        name: &str,
        tolerance: u8,
        allowed: f64,
        expected: impl Fn(u32, u32) -> Option<[u8; 3]>,
    ) {
        let mut sheet = RgbImage::new(3 * self.width, self.height);
        let (mut judged, mut wrong) = (0, Vec::new());
        for (x, y) in self.pixels() {
            let (got, wanted) = (self.rgb(x, y), expected(x, y));
            let verdict = match wanted {
                None => [0, 0, 96],
                Some(wanted) if is_close(got, wanted, tolerance) => [0; 3],
                Some(wanted) => {
                    wrong.push((x, y, got, wanted));
                    [255, 0, 0]
                }
            };
            judged += usize::from(wanted.is_some());
            for (panel, color) in (0..).zip([got, wanted.unwrap_or(verdict), verdict]) {
                sheet.put_pixel(panel * self.width + x, y, Rgb(color));
            }
        }
        let summary = format!("{name} on {}: {} of {judged}", self.gpu, wrong.len());
        println!("{summary} pixels differ");
        assert!(judged > 0, "{name}: no pixel was judged");
        if wrong.len() as f64 > allowed * judged as f64 {
            let (x, y, got, wanted) = wrong[0];
            let path =
                output_path("failures", &format!("{name}-{}", self.gpu)).with_extension("png");
            sheet.save(&path).unwrap();
            panic!(
                "{summary} pixels differ. The first, at {x},{y}, is {got:?} and not {wanted:?}. See {}",
                path.display()
            );
        }
    }

    /// What a pixel should be, given `wanted` at its centre and `color` at any point of the picture.
    ///
    /// A rasteriser snaps corners to a sixteenth of a pixel, so the pixel may show what lies that
    /// near its centre, such as the next facet. With multisampling it may be any mix of what it holds.
    pub fn snapped(
        &self,
        x: u32,
        y: u32,
        tolerance: u8,
        wanted: [u8; 3],
        color: impl Fn(DVec2) -> [u8; 3],
    ) -> [u8; 3] {
        let got = self.rgb(x, y);
        if is_close(got, wanted, tolerance) {
            return wanted;
        }
        let center = dvec2(x.into(), y.into()) + 0.5;
        let around = |reach: f64| {
            let offset = move |cell: u8| dvec2((cell % 9).into(), (cell / 9).into()) / 4.0 - 1.0;
            (0..81)
                .map(move |cell| center + offset(cell) * reach)
                .map(&color)
        };
        if !self.gpu.is_multisampled() {
            return around(1.0 / 16.0)
                .find(|&near| is_close(got, near, tolerance))
                .unwrap_or(wanted);
        }
        let held: Vec<_> = around(0.5).collect();
        [0, 1, 2].map(|channel| {
            let values = || held.iter().map(|color| color[channel]);
            got[channel].clamp(values().min().unwrap(), values().max().unwrap())
        })
    }

    fn index(&self, x: u32, y: u32) -> usize {
        assert!(x < self.width && y < self.height, "{x},{y} is outside");
        (y * self.width + x) as usize
    }
}

fn is_close(a: [u8; 3], b: [u8; 3], tolerance: u8) -> bool {
    (0..3).all(|channel| a[channel].abs_diff(b[channel]) <= tolerance)
}
