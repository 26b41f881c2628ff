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
  PresetBackend,
  ProxyOptions,
  Ready,
  RestOptions,
  RestService,
  Since,
  Socket,
  SocketOptions,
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
  SocketMessage,
  UploadedFile,
} from './protocol/types';
