import numpy as np
import pytest
import shapely

from pdrstudio.floorplan.model import FloorPlan
from pdrstudio.tracking.fusion.particles.hard_walls import HardWallParticles
from tests.tracking.made_up import box, reckoning_along


def test_the_radius_is_that_of_a_gaussian():
    cloud = HardWallParticles(reckoning_along([(0, 1)]), 5000, start_sd_m=2.0)
    cloud.record()
    assert cloud.positions().live_radius95_m[0] == pytest.approx(2.0 * np.sqrt(-2 * np.log(0.05)), rel=0.12)


def test_no_particle_starts_behind_a_wall():
    cloud = HardWallParticles(reckoning_along([(0, 1)], plan=FloorPlan(box(-1, -1, 1, 1))), 500, start_sd_m=3.0)
    assert np.abs(cloud.xy_m).max() < 1


def test_the_dead_are_reborn_on_survivors_in_proportion_to_weight():
    cloud = HardWallParticles(reckoning_along([(0, 1)], plan=FloorPlan(box(-1, -1, 1, 1))), 42, start_sd_m=0.0)
    died = cloud.move(np.array([0.2, 0.4] + [2.0] * 40), np.zeros(42))
    assert died.tolist() == [False, False] + [True] * 40
    cloud.weight[1] = 3
    parents = cloud.replace_dead()
    assert parents[:2].tolist() == [0, 1]
    assert np.bincount(parents[2:]).tolist() == [10, 30]
    np.testing.assert_allclose(cloud.xy_m[:, 1], np.array([0.2, 0.4])[parents])


def test_a_split_cloud_is_reported_in_its_larger_part():
    cloud = HardWallParticles(reckoning_along([(0, 1)], plan=FloorPlan(box(-1, 1, 1, 9))), 1000, start_sd_m=0.2)
    cloud.xy_m += np.where(np.arange(1000)[:, None] < 400, [-2.0, 5.0], [2.0, 5.0])
    assert shapely.box(-1, 1, 1, 9).contains(shapely.Point(cloud.xy_m.mean(axis=0)))
    cloud.record()
    positions = cloud.positions()
    np.testing.assert_allclose(positions.live_xy_m[0], [2, 5], atol=0.3)
    assert positions.live_radius95_m[0] > 4


def test_when_all_die_it_recovers_and_says_so():
    reckoning = reckoning_along([(0, 20)], plan=FloorPlan(np.array([[-50, 2.2, 50, 2.2]])), keep_clouds=True)
    cloud = HardWallParticles(reckoning, 400, start_sd_m=0.0)
    for step in cloud.steps():
        cloud.move(np.full(400, 0.5), np.full(400, reckoning.heading_rad[step]))
        cloud.record()
        cloud.replace_dead()
    positions = cloud.positions()
    assert [(event.kind, event.time_s) for event in positions.events] == [("lost", 2.5)]
    assert positions.clouds[4].hit_wall.all() and not positions.clouds[3].hit_wall.any()
    np.testing.assert_allclose(positions.live_xy_m[-1], [0, 10], atol=1.0)
