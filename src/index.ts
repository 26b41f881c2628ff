import './protocol/node-version';

export type {
  Backend,
  ConnectOptions,
  Driver,
  EventStream,
  Gate,
  Handle,
  IdleOptions,
  Live,
  Marker,
  Monitoring,
  MonitoringOptions,
  ProxyOptions,
  Ready,
  RestOptions,
  RestService,
  Since,
  VerifyOptions,
} from './client/api';
export { connect, createMonitoring, restService } from './client/connect';
export type { DefinitionHandle, HttpBackend, Responder } from './client/http-backend/api';
export type {
  Answerer,
  CapturedRequest,
  Delay,
  Fault,
  Match,
  MatchFields,
  Mode,
  Reply,
  ReplyFields,
  ReplyFunction,
  RequestState,
  UploadedFile,
} from './protocol/types';
