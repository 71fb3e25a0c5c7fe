// Reads what an earlier step drew at this very pixel, or with multisampling this very sample.

#ifdef MULTISAMPLED
#define ATTACHMENT sampler2DMS
#define SAMPLE gl_SampleID
#else
#define ATTACHMENT sampler2D
#define SAMPLE 0
#endif

#define FETCH(image) texelFetch(image, ivec2(gl_FragCoord.xy), SAMPLE)
