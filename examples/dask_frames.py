"""Simulates a MuJoCo scene here, and renders its frames on Dask workers.

Every worker needs the kiln-gl, mujoco and pillow packages. It needs no GPU, no Mesa and no shared disk.
"""

import argparse
import io
from contextlib import ExitStack
from pathlib import Path

import kiln_gl
from distributed import Client, LocalCluster, as_completed

SCENE = """
<mujoco>
  <worldbody>
    <light pos="1 -1 4" dir="-1 1 -4"/>
    <camera name="side" pos="0 -3 1.8" xyaxes="1 0 0 0 .4 1"/>
    <geom type="plane" size="3 3 .1" rgba=".4 .45 .5 1"/>
    <body pos="0 0 1.5" euler="30 40 0">
      <freejoint/>
      <geom type="box" size=".3 .2 .1" rgba=".9 .45 .2 1"/>
    </body>
  </worldbody>
</mujoco>
"""
STEPS_PER_FRAME = 16
FRAMES_PER_TASK = 8

Pose = list[float]


def simulate(frames: int) -> list[Pose]:
    kiln_gl.activate()
    import mujoco

    model = mujoco.MjModel.from_xml_string(SCENE)
    data = mujoco.MjData(model)
    poses = []
    for _ in range(frames):
        mujoco.mj_step(model, data, STEPS_PER_FRAME)
        poses.append(data.qpos.tolist())
    return poses


def render(poses: list[Pose]) -> list[bytes]:
    """Runs on a worker, and returns a PNG file for each pose."""
    kiln_gl.activate()
    import mujoco
    from PIL import Image

    model = mujoco.MjModel.from_xml_string(SCENE)
    data = mujoco.MjData(model)
    files = []
    with mujoco.Renderer(model, 240, 320) as renderer:
        for pose in poses:
            data.qpos = pose
            mujoco.mj_forward(model, data)
            renderer.update_scene(data, "side")
            file = io.BytesIO()
            Image.fromarray(renderer.render()).save(file, "PNG")
            files.append(file.getvalue())
    return files


def local_cluster(workers: int) -> LocalCluster:
    # The processes already fill the cores, so each draws on one thread.
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        env={"KILN_THREADS": "1"},
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the frames go")
    parser.add_argument("--frames", type=int, default=64)
    parser.add_argument("--workers", type=int, default=2, help="processes of the local cluster")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="use this cluster and not a local one")
    options = parser.parse_args()

    poses = simulate(options.frames)
    options.folder.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        client = stack.enter_context(
            Client(options.scheduler or stack.enter_context(local_cluster(options.workers)))
        )
        starts = range(0, len(poses), FRAMES_PER_TASK)
        tasks = {
            client.submit(render, poses[start : start + FRAMES_PER_TASK], pure=False): start
            for start in starts
        }
        for task in as_completed(list(tasks)):
            for frame, file in enumerate(task.result(), tasks.pop(task)):
                (options.folder / f"frame-{frame:04}.png").write_bytes(file)
    print(f"wrote {len(poses)} frames to {options.folder}")


if __name__ == "__main__":
    main()
