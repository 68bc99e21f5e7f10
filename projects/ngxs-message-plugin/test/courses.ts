import { Injectable } from '@angular/core';
import { Action, State, type StateContext } from '@ngxs/store';

/** Merges fields into the courses state, or replaces it with what a function makes of it. */
export class Edit {
  static readonly type = '[Courses] Edit';
  constructor(readonly change: object | ((courses: any) => any)) {}
}

export const NO_COURSES = { list: [], current: null, isLoading: false, details: {} };

/** Mixes shared data with one window's, as the states of real apps do. */
@State<any>({ name: 'courses', defaults: NO_COURSES })
@Injectable()
export class CoursesState {
  @Action(Edit)
  edit(context: StateContext<any>, { change }: Edit) {
    if (typeof change === 'function') context.setState(change);
    else context.patchState(change);
  }
}

export const localFields = ['courses.current', '**.isLoading'];
