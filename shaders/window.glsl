layout(push_constant) uniform Window {
    vec2 points_to_clip;
    // 1 for the picture, whose alpha does not mean coverage.
    float least_alpha;
    // Whether the window's format encodes what is written to it as sRGB.
    uint encodes;
} window;
