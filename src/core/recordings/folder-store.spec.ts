import { tempFolder } from '../../../test/support/clean-up';
import { textAnswer } from '../http/answer';
import { RequestView } from '../http/request-view';
import { FolderStore } from './folder-store';
import { Journey } from './journey';

describe('a folder of recordings, with no socket', () => {
  it('takes a request, and gives an answer or a difference', () => {
    const store = new FolderStore(tempFolder(), {}, (url) => url);
    const asked = (url) => ({
      request: new RequestView('GET', url, {}, 'http://app.test'),
      url,
      journey: new Journey(),
      time: Date.now(),
    });
    store.startRecording(asked('/api/a?page=1')).save(textAnswer(200, 'saved'));
    expect(String(store.find(asked('/api/a?page=1'), 'mock').answer.body)).toBe('saved\n');
    expect(store.find(asked('/api/a?page=2'), 'mock')).toBeUndefined();
    expect(store.miss(asked('/api/a?page=2')).closest[0].differences).toEqual([
      { field: 'query.page', expected: '1', actual: '2' },
    ]);
  });
});
