import numpy as np
from scipy.signal import welch

from hypnoflow.io.events import Event, class_codes
from hypnoflow.simulate.cohort import Driver
from hypnoflow.simulate.wakefulness import simulate_test


def test_in_microsleep_alpha_gives_way_to_theta_and_the_eyes_roll():
    test = simulate_test(Driver("a", "a", minutes=20, sleepiness=2))
    codes = class_codes(
        [Event(*row) for row in test.events.to_numpy()], "O1", np.arange(240_000) / 200
    )
    eeg, gaze = test.signals["EEG O1-M2"], test.signals["EOG E1-M1"] - test.signals["EOG E2-M1"]

    def power(signal, code, low, high):
        hertz, density = welch(signal[codes == code], 200, nperseg=800, average="median")
        return density[(hertz >= low) & (hertz < high)].sum()

    wake, microsleep, candidate, drowsy = (
        power(eeg, c, 4, 7) / power(eeg, c, 8, 12) for c in range(4)
    )
    assert wake < drowsy < candidate < microsleep
    assert power(gaze, 1, 0.1, 0.6) > 2 * power(gaze, 0, 0.1, 0.6)
    assert test.events.query("label == 'MSE'")["duration"].between(1, 15).all()


def test_someone_alert_has_no_episode_and_people_differ():
    tests = [simulate_test(Driver(name, name, minutes=5, sleepiness=0)) for name in "ab"]
    assert {label for test in tests for label in test.events["label"]} == {"ED"}
    first, second = (test.signals["EEG O1-M2"].std() for test in tests)
    assert abs(first / second - 1) > 0.05
