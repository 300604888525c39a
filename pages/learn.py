"""Six short lessons on the circuit, the search and the errors."""

from pvcore.dashboard.frame import open_page
from pvcore.dashboard.learn import by_hand, circuit, one_step, race, shade, trap
from pvcore.dashboard.learn.address import read_address, write_address
from pvcore.dashboard.learn.layout import choose_lesson

LESSONS = {
    each.LESSON.settings.lesson: each.LESSON for each in (circuit, shade, by_hand, race, one_step, trap)
}

open_page("Learn")
read_address(LESSONS)
lesson = choose_lesson(LESSONS)
lesson.show()
write_address(lesson.settings)
