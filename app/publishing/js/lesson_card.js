// The menus of lessons, and the card with a step's text.
import {tag} from "./stand_in.js"

export class LessonCard {
  /** `open(tour, part, option)` goes to a step; with no tour, to the start. */
  constructor(element, menus, tours, open) {
    Object.assign(this, {element, open, lessons: tours.filter(({isLesson}) => isLesson)})
    const menu = (label, entries) => {
      const select = tag("select", {ariaLabel: label}, tag("option", {hidden: true}, label), ...entries.map(([title]) => tag("option", {}, title)))
      select.onchange = () => {
        open(...entries[select.selectedIndex - 1].slice(1))
        select.selectedIndex = 0
      }
      if (entries.length) menus.append(select)
    }
    menu("Lessons", this.lessons.map((tour, i) => [`${i + 1}. ${tour.title}`, tour, 1]))
    for (const tour of tours.filter(({isLesson}) => !isLesson)) {
      menu("Paper’s figures", tour.steps.map(({title, lacks}, i) => [(title || tour.title) + (lacks ? " (needs a server)" : ""), tour, i + 1]))
    }
    // The buttons last from step to step, and so keep the focus.
    this.back = tag("button", {}, "Previous")
    this.onward = tag("button", {className: "onward"})
    this.text = tag("div", {role: "status", style: "display: grid; gap: inherit"})
    this.choices = tag("div", {className: "choices", role: "group", ariaLabel: "Choices"})
    const leave = tag("button", {className: "leave", onclick: () => open()}, "Close")
    element.append(tag("div", {className: "moves"}, this.back, this.onward, leave), this.text, this.choices)
  }

  show({tour, part, step, option}) {
    this.element.hidden = !tour
    if (step && step !== this.step) this.write(tour, part, step)
    this.step = step
    const isChosen = ({fields}) => Object.entries(fields).every(([name, text]) => option.fields[name] === text)
    for (const button of step ? this.choices.children : []) button.ariaPressed = button.option.setup === option.setup && isChosen(button.option)
  }

  write(tour, part, {title, say, task, isExercise, lacks, options}) {
    const count = tour.steps.length
    const following = tour.isLesson ? this.lessons[this.lessons.indexOf(tour) + 1] : undefined
    Object.assign(this.back, {disabled: part === 1, onclick: () => this.open(tour, part - 1)})
    this.onward.textContent = part < count ? "Continue" : following ? "Next lesson" : "Finish"
    this.onward.onclick = () => (part < count ? this.open(tour, part + 1) : this.open(following, 1))
    this.text.replaceChildren(
      tag("h2", {}, `${title || tour.title} `, tag("small", {}, `${part}/${count}`)),
      tag("p", {}, say),
      tag("p", {hidden: Boolean(lacks)}, tag("b", {}, isExercise ? "Try it: " : "Look: "), task),
    )
    this.choices.replaceChildren(...options.slice(1).map((option) => tag("button", {option, onclick: () => this.open(tour, part, option)}, option.label)))
  }
}
