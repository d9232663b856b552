//! Runs a compute shader that blurs an image through shared memory, and counts its bright pixels.

use kiln::{
    Dispatch, Format, Image, Program, Renderer, Rows, Storage, StorageBuffer, StorageImage, Uniforms,
};

const BLUR: &str = "#version 430
    layout(local_size_x = 64) in;
    layout(rgba8) readonly uniform image2D source;
    layout(rgba8) writeonly uniform image2D blurred;
    layout(std430) buffer Tally { uint bright; };
    uniform float threshold;
    shared vec4 row[66];

    void main() {
        ivec2 own = ivec2(gl_GlobalInvocationID.xy);
        uint place = gl_LocalInvocationID.x;
        for (uint at = place; at < 66; at += 64) row[at] = imageLoad(source, own + ivec2(at - place - 1, 0));
        barrier();
        vec4 color = (row[place] + 2.0 * row[place + 1] + row[place + 2]) / 4.0;
        imageStore(blurred, own, color);
        if (color.r > threshold) atomicAdd(bright, 1u);
    }";

fn main() -> Result<(), kiln::Error> {
    let stripes: Vec<u8> =
        (0..128 * 32).flat_map(|pixel| [if pixel % 8 == 4 { 255 } else { 0 }; 4]).collect();
    let mut source = Image::from_pixels(Format::RGBA8, 128, 32, &stripes)?;
    let (mut blurred, mut bright) = (Image::new(Format::RGBA8, 128, 32)?, [0u32]);

    let program = Program::compute(BLUR)?;
    let mut uniforms = Uniforms::new(&program);
    uniforms.set("threshold", 0.2)?;
    let mut storage = Storage::new(&program);
    storage.set_image("source", StorageImage::new(&mut source)?)?;
    storage.set_image("blurred", StorageImage::new(&mut blurred)?)?;
    storage.set_buffer("Tally", StorageBuffer::new(&mut bright)?)?;

    let blocks = uniforms.blocks();
    Renderer::new()
        .dispatch(&Dispatch::new(&program).uniform_blocks(&blocks).storage(&storage), [2, 32, 1])?;

    let reds: Vec<u8> = blurred.to_vec(Rows::BOTTOM_UP)?.into_iter().step_by(4).take(8).collect();
    println!("the first row starts with {reds:?}, and {} pixels are bright", bright[0]);
    Ok(())
}
